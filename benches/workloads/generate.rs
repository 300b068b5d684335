//! The workloads, from a fixed seed.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use fastrand::Rng;

use crate::command::elarsc;

const CONVEYOR: &str = "\
exists Y: bOpr(X, Y) :- belt(X).
exists Z: brkG(X, Z) :- [5] sometime bSpeed(X, Y), slow(Y).
exists Z: incId(Z, X) :- [3] always bTmp(X, Y), high(Y).
assign(Y, Z) :- incId(Y, X), bOpr(X, Z).
block(X) :- [3] always incId(Z, X).
slow(low). high(8). high(9).
";

/// The chance of a slow belt, of a high temperature, and that a high temperature lasts four time points.
pub const USUAL_CHANCES: [f64; 3] = [0.3, 0.3, 0.5];

pub struct Workload {
    pub name: String,
    pub program: PathBuf,
    pub data: PathBuf,
    /// What `--format count` must print, where the generator can tell.
    pub counts: Option<String>,
}

pub struct Generator {
    folder: PathBuf,
    chasebench: Option<PathBuf>,
}

/// One line for each of `count` numbers.
pub fn lines(count: u64, mut line: impl FnMut(u64) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn counts<const N: usize>(counts: [(&str, u64); N]) -> Option<String> {
    Some(
        BTreeMap::from(counts)
            .into_iter()
            .map(|(name, count)| format!("{name} {count}\n"))
            .collect(),
    )
}

impl Generator {
    pub fn new(folder: PathBuf, chasebench: Option<PathBuf>) -> Generator {
        Generator { folder, chasebench }
    }

    pub fn workload(&self, name: &str, program: &str, data: &str) -> Workload {
        let folder =
            self.folder.join(name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_"));
        let workload = Workload {
            name: name.to_owned(),
            program: folder.join("program.lars"),
            data: folder.join("data.lars"),
            counts: None,
        };
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(&workload.program, program))
            .and_then(|()| fs::write(&workload.data, data))
            .unwrap();
        workload
    }

    /// The paper's scenario S_A, with 100 belts.
    pub fn conveyor(&self, length: u64, [slow, hot, lasting]: [f64; 3]) -> Workload {
        #[derive(Clone, Default)]
        struct Belt {
            temperature: u8,
            since: u64,
            lasts_until: u64,
            last_slow: Option<u64>,
        }
        let (mut random, mut belts, mut data) =
            (Rng::with_seed(1), vec![Belt::default(); 100], String::new());
        let (mut broken, mut incidents, mut blocked) = (0, 0, 0);
        for time in 0..length {
            for (number, belt) in belts.iter_mut().enumerate() {
                let is_slow = random.f64() < slow;
                if time >= belt.lasts_until {
                    let is_hot = random.f64() < hot;
                    let temperature = random.u8(if is_hot { 8..10 } else { 1..8 });
                    belt.since = if temperature == belt.temperature { belt.since } else { time };
                    (belt.temperature, belt.lasts_until) =
                        (temperature, time + if is_hot && random.f64() < lasting { 4 } else { 1 });
                }
                let speed = if is_slow { "low" } else { "high" };
                writeln!(data, "@{time} belt(b{number}).\n@{time} bSpeed(b{number}, {speed}).\n@{time} bTmp(b{number}, {}).", belt.temperature).unwrap();

                belt.last_slow = is_slow.then_some(time).or(belt.last_slow);
                let is_incident = belt.temperature >= 8 && belt.since <= time.saturating_sub(3);
                broken += u64::from(belt.last_slow.is_some_and(|last| last + 5 >= time));
                incidents += u64::from(is_incident);
                blocked += u64::from(is_incident && time == 0);
            }
        }
        let counts = counts([
            ("assign", incidents),
            ("bOpr", 100 * length),
            ("block", blocked),
            ("brkG", broken),
            ("incId", incidents),
        ]);
        Workload { counts, ..self.workload(&format!("conveyor, {length}"), CONVEYOR, &data) }
    }

    pub fn wide(&self, size: u64, length: u64) -> Workload {
        let program =
            format!("steady(X) :- [{size}] always up(X).\nseen(X) :- [{size}] sometime ping(X).\n");
        let data = lines(100 * length, |number| {
            format!("@{0} up(k{1}).\n@{0} ping(k{1}).", number / 100, number % 100)
        });
        Workload {
            counts: counts([("seen", 100 * length), ("steady", 100 * length)]),
            ..self.workload(&format!("wide({size}), {length}"), &program, &data)
        }
    }

    pub fn reach(&self, length: u64) -> Workload {
        let program = "link(X, Y) :- [20] sometime edge(X, Y).\nreach(X, Y) :- link(X, Y).\nreach(X, Z) :- reach(X, Y), link(Y, Z).\n#show reach.\n";
        let mut random = Rng::with_seed(1);
        self.workload(
            &format!("reach, {length}"),
            program,
            &lines(50 * length, |number| {
                format!("@{} edge(n{}, n{}).", number / 50, random.u32(..1000), random.u32(..1000))
            }),
        )
    }

    pub fn sliding_average(&self, size: u64) -> Workload {
        let program = format!(
            "mean(X, A) :- sensor(X), A = avg {{ V, T : [{size}] @T temp(X, V) }}.\n{}",
            lines(20, |number| format!("sensor(s{number})."))
        );
        let mut random = Rng::with_seed(1);
        let data = lines(1_000_000, |number| {
            format!(
                "@{} temp(s{}, {}.{}).",
                number / 20,
                number % 20,
                random.u32(..100),
                random.u32(..100)
            )
        });
        Workload {
            counts: counts([("mean", 1_000_000)]),
            ..self.workload(&format!("avg over {size}"), &program, &data)
        }
    }

    /// Keys that never recur, and a new null at each step.
    pub fn ever_new(&self, length: u64) -> Workload {
        let program = "exists I: ticket(I, K) :- event(K).\nopen(I) :- [10] sometime ticket(I, _).\nmoved(K) :- @(now - 5) event(K).\n";
        self.workload(
            &format!("ever new, {length}"),
            program,
            &lines(length, |time| format!("@{time} event(a_key_that_never_recurs_{time}).")),
        )
    }

    /// The rules without the queries, and the facts, of a ChaseBench scenario.
    fn import(&self, scenario: &str) -> Option<(Vec<String>, String)> {
        let source = Some(self.chasebench.as_ref()?.join(scenario)).filter(|path| path.exists())?;
        let folder = self.folder.join(scenario);
        assert!(
            elarsc()
                .args(["import", "chasebench"])
                .arg(source)
                .arg("--out")
                .arg(&folder)
                .output()
                .unwrap()
                .status
                .success()
        );
        let [program, data] = ["program.lars", "data.lars"]
            .map(|file| fs::read_to_string(folder.join(file)).unwrap());
        Some((
            program
                .lines()
                .filter(|line| line.contains(":-") && !line.starts_with('?'))
                .map(str::to_owned)
                .collect(),
            data,
        ))
    }

    /// The paper's scenario S_B.
    pub fn deep(&self, size: u64, length: u64) -> Option<Workload> {
        let (rules, facts) = self.import("deep100")?;
        let operators = ["always", "sometime"].into_iter().cycle();
        let program: String = rules
            .iter()
            .zip(operators)
            .map(|(rule, operator)| rule.replace(":- ", &format!(":- [{size}] {operator} ")) + "\n")
            .collect();
        let data: String =
            (0..length).map(|time| facts.replace("@0 ", &format!("@{time} "))).collect();
        Some(self.workload(&format!("deep({size}), {length}"), &program, &data))
    }

    pub fn deep200(&self) -> Option<Workload> {
        let (rules, facts) = self.import("deep200")?;
        Some(self.workload("Deep200", &rules.join("\n"), &facts))
    }

    /// Each further copy of the data has other constants.
    pub fn lubm(&self, copies: u64) -> Option<Workload> {
        let (rules, mut facts) = self.import("lubm001")?;
        let original = facts.clone();
        for copy in 1..copies {
            facts += &renamed(&original, copy);
        }
        let name = if copies == 1 { "lubm".to_owned() } else { format!("lubm × {copies}") };
        Some(self.workload(&name, &rules.join("\n"), &facts))
    }
}

/// Facts whose arguments are all quoted, with a number at the end of each.
fn renamed(facts: &str, copy: u64) -> String {
    facts.replace("\", ", &format!("-{copy}\", ")).replace("\").", &format!("-{copy}\")."))
}
