//! The shapes of files that users of other tools have reported. In each folder, `sh cmd` must print
//! `expected`, with the exit code and the words on standard error that its comments give.

use std::fs;

use crate::folder::Folder;

struct Case {
    name: String,
    command: String,
    script: String,
    expected: String,
}

fn cases() -> Vec<Case> {
    let case = |entry: std::io::Result<fs::DirEntry>| {
        let path = entry.unwrap().path();
        let script = fs::read_to_string(path.join("cmd")).unwrap();
        Case {
            name: path.file_name().unwrap().to_str().unwrap().to_owned(),
            command: script.lines().last().unwrap().to_owned(),
            script,
            expected: fs::read_to_string(path.join("expected")).unwrap(),
        }
    };
    let cases: Vec<Case> = fs::read_dir("tests/cases/tables").unwrap().map(case).collect();
    assert!(cases.len() > 40);
    cases
}

impl Case {
    fn check(&self, command: &str) {
        let ran = Folder::new().run(&format!("cd cases/tables/{} && {command}", self.name));
        let comments = |start: &'static str| {
            self.script.lines().filter_map(move |line| line.strip_prefix(start))
        };
        let code: i32 = comments("# exit ").next().unwrap().parse().unwrap();
        let outcome = (ran.code, &ran.stdout);
        assert_eq!(outcome, (code, &self.expected), "{}: {command}\n{}", self.name, ran.stderr);
        ran.says(&comments("# stderr mentions: ").collect::<Vec<_>>());
    }
}

#[test]
fn each_case_gives_what_it_says() {
    cases().iter().for_each(|case| case.check(&case.command));
}

#[test]
fn each_case_gives_the_same_from_a_file_and_on_standard_input() {
    for case in cases() {
        let other = match case.command.strip_suffix("=- < d.txt") {
            Some(start) => format!("{}=d.txt", start.replace(" stream", "")),
            None if case.command.contains("--max-jump") => {
                case.command.replace("=- < d.txt", "=d.txt")
            }
            None => {
                let options =
                    case.command.replace("elarsc p.lars", "").replace("--data r=d.txt", "");
                // Its rows are 54 years out of order.
                let lateness = if case.name == "clock-reset-to-1970" { "20000d" } else { "0" };
                format!(
                    "elarsc stream p.lars --data r=- --strict --lateness {lateness} {options} < d.txt"
                )
            }
        };
        case.check(&other);
    }
}

#[test]
fn init_writes_a_program_that_runs_on_each_file() {
    for case in cases() {
        let folder = Folder::new();
        let program = folder.output(&format!("elarsc init cases/tables/{}/d.txt", case.name));
        let answers = folder.write("p.lars", &program).output("elarsc p.lars");
        assert!(!answers.is_empty(), "{}:\n{program}", case.name);
    }
}

#[test]
fn init_finds_the_tick_the_types_and_the_time() {
    let late_surprise = format!("t,v\n{}14/01/2024,high\n", "01/02/2024,1\n".repeat(2000));
    for (file, parts) in [
        (
            "Date,Time,id,Temp\n03/24/2024,10:00,007,1.5 °C\n03/24/2024,10:10,008,NaN\n03/24/2024,10:21,009,2 °C",
            &["#tick 10min.", "(id: text, Temp: number) at (Date, Time) as \"%m/%d/%Y %H:%M\""][..],
        ),
        ("1709632800000;5\n1709632801000;6", &["#tick 1s.", "(2: number) at 1 as unix_ms"]),
        (&late_surprise, &["(v: text) at t as \"%d/%m/%Y\""]),
        (
            "2024-03-05 10:00:00,123 INFO up\n2024-03-05 11:00:00,123 WARN a, b",
            &["#tick 1h.", "matching"],
        ),
        ("a - [05/Mar/2024:10:00:00 +0000] GET 200", &["as \"%d/%b/%Y:%H:%M:%S %z\" matching"]),
        (
            "Mar  5 10:00:01 host up\nMar  5 10:00:05 host down, again",
            &["(time: text, message: text)"],
        ),
        ("{\"now\":\"a\",\"x\\n\\\"y\":1}", &["(\"now\": text, \"x\\n\\\"y\": number)"]),
    ] {
        let folder = Folder::new();
        let program = folder.write("my data.csv", file).output("elarsc init 'my data.csv'");
        assert!(parts.iter().all(|part| program.contains(part)), "{program}");
        assert!(!folder.write("p.lars", &program).output("elarsc p.lars").is_empty(), "{program}");
    }
    Folder::new().write("d", "\n").fails("elarsc init d", 1, &["no rows"]);
    Folder::new().fails("elarsc init -", 2, &["save the table"]);
}
