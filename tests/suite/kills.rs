//! A stream that is killed at any moment leaves the output of one that is not.

use std::fs::{self, File};
use std::process::Stdio;
use std::time::Instant;

use fastrand::Rng;

use crate::folder::Folder;

/// It has nulls, latches, aggregates and a look-ahead.
const PROGRAM: &str = "
    hot(S) :- temp(S, V), V > 60.
    alarm(S) :- [2] always hot(S), not muted(S).
    exists I: incident(I, S) :- alarm(S), not @(now - 1) alarm(S).
    incident(I, S) :- @(now - 1) incident(I, S), not ack(S).
    mean(S, A) :- sensor(S), every 10, A = avg { V, T : [3..20] @T temp(S, V) }.
    peak(S, A) :- sensor(S), A = max { V : [15] sometime temp(S, V) }.
    unanswered(I) :- incident(I, S), alarm(S), not [+4] sometime ack(S).
    #show incident, mean, peak, unanswered.";

const MANNERS: [&str; 6] = [
    "--changes",
    "--format csv",
    "--format intervals",
    "--changes --format jsonl --max-jump 20",
    "--format count",
    "--changes --history 6 --ahead 2",
];

/// Lines out of order, a few of them late or unreadable, and if asked for a few from a wrong clock.
fn input(random: &mut Rng, has_jumps: bool) -> String {
    let mut text: String = (0..4).map(|sensor| format!("sensor(\"sensor {sensor}\").\n")).collect();
    for line in 0..1500_u64 {
        let time = (line / 6).saturating_sub(random.choice([0, 0, 0, 0, 1, 2, 3, 9]).unwrap());
        let sensor = format!("\"sensor {}\"", random.u8(..4));
        text += &match random.u8(..100) {
            0..4 => format!("@{time} ack({sensor}).\n"),
            4 => format!("+@{time} muted({sensor}).\n"),
            5..8 => format!("-@{time} muted({sensor}).\n"),
            8..14 => format!("@{time}..{} temp({sensor}, 99).\n", time + random.u64(..9)),
            14 => "@ what?\n".to_owned(),
            15 if has_jumps && line > 9 => format!("@{} ack({sensor}).\n", line / 6 + 40),
            _ => format!("@{time} temp({sensor}, {}.5).\n", random.u8(20..100)),
        };
    }
    text
}

/// `ELARSC_KILLS` sets their number. Each restart gets all of the input again.
#[test]
fn kills_leave_the_output_of_an_undisturbed_run() {
    let wanted = std::env::var("ELARSC_KILLS").map_or(12, |kills| kills.parse().unwrap());
    let (mut kills, mut within_checkpoints) = (0, 0);
    for (seed, manner) in (0..).zip(MANNERS.iter().cycle()) {
        let random = &mut Rng::with_seed(seed);
        let folder = Folder::with(PROGRAM);
        folder.write("in", input(random, manner.contains("--max-jump")));
        let plain = format!("elarsc stream p.lars --lateness 3 {manner}");
        let started = Instant::now();
        let expected = folder.output(&format!("{plain} < in"));
        let duration = started.elapsed();
        assert!(expected.contains("incident"), "{expected}");

        let durable = format!("{plain} --state s --checkpoint-every 2ms --finish --out out");
        for _ in 0..(wanted / 30 + 2) {
            let mut command = folder.shell(&format!("exec {durable}"));
            command.stdin(File::open(folder.path("in")).unwrap()).stderr(Stdio::piped());
            let mut child = command.spawn().unwrap();
            let stderr = child.stderr.take().unwrap();
            let said = std::thread::spawn(|| std::io::read_to_string(stderr).unwrap());
            std::thread::sleep(duration.mul_f64(random.f64()));
            child.kill().unwrap();
            let (code, said) = (child.wait().unwrap().code(), said.join().unwrap());
            assert!(code.is_none_or(|code| code == 0) && !said.contains("[W0701]"), "{said}");
            kills += u64::from(code.is_none());
            let was_saving = fs::exists(folder.path("s/checkpoint.new")).unwrap();
            within_checkpoints += u64::from(code.is_none() && was_saving);
        }
        folder.output(&format!("{durable} < in"));
        assert!(folder.read("out") == expected, "seed {seed}, with {manner}");
        if kills >= wanted {
            return println!("{kills} kills, {within_checkpoints} with a checkpoint half written");
        }
    }
}
