//! `--clock wall`.

use std::io::Write;

use jiff::{Timestamp, ToSpan};

use super::site::Site;

fn time_of(line: &str) -> Timestamp {
    line.split(['@', ' ']).nth(1).unwrap().parse().unwrap()
}

pub fn silence_is_noticed_without_any_input() {
    let site = Site::with("#tick 100ms.\n?silent :- @(now - 3) true, not [3] sometime beat.");
    let started = Timestamp::now();
    let mut stream = site.start("--clock wall --lateness 2 --changes");
    stream.until_in("stdout", " silent.\n");
    let (time, seen) = (time_of(&site.read("stdout")), Timestamp::now());
    // It closes when its tick and the lateness have passed, and no sooner.
    assert!(
        started + 200.milliseconds() <= time && time + 300.milliseconds() <= seen,
        "{time} {seen}"
    );
    stream.stop();
}

pub fn rows_get_their_time_of_arrival() {
    let site = Site::with("#tick 100ms.\n#input door(name: text).\n#show door, p.");
    site.append("log", "");
    let mut stream = site.start("--clock wall --data door=- --follow log --strict");
    let mut input = stream.input();
    let before = Timestamp::now();
    input.write_all(b"name\nfront\n").unwrap();
    stream.until_in("stdout", " door(front).\n");
    site.append("log", "p(a).\n");
    stream.until_in("stdout", " p(a).\n");
    let times: Vec<Timestamp> = site.read("stdout").lines().map(time_of).collect();
    let [door, fact] = times[..] else { panic!("{times:?}") };
    assert!(before - 100.milliseconds() < door && door < fact && fact < Timestamp::now());
    stream.stop();
}

pub fn a_backlog_is_not_late() {
    const LINES: i64 = 20_000;
    let site = Site::with("#tick 1s.\n#show p.");
    let start = Timestamp::now() - (LINES + 5).seconds();
    let lines: String =
        (0..LINES).map(|n| format!("@{:.0} p({n}).\n", start + n.seconds())).collect();
    site.append("log", &lines);
    site.append("quiet", "");
    let mut stream = site.start("--clock wall --follow quiet --follow log --strict");
    stream.prints(&lines);
    stream.stop();
}
