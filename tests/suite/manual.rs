//! The manual's examples.
//!
//! A fenced block with a file name after its language is saved under that name. `lars right` must pass
//! `check` without a warning. In a `console` block, each `$` line is run, and must print what follows it.

use std::fs;

use crate::folder::Folder;

/// The page with the outputs that its commands really give.
fn replay(page: &str) -> String {
    let folder = Folder::new();
    let mut parts: Vec<String> = page.split("```").map(str::to_owned).collect();
    for block in parts.iter_mut().skip(1).step_by(2) {
        let (info, body) = block.split_once('\n').unwrap();
        match info.split(' ').collect::<Vec<_>>()[..] {
            ["lars", "right"] => {
                _ = folder
                    .write("right.lars", body)
                    .output("elarsc check right.lars --deny-warnings")
            }
            [_, name] => _ = folder.write(name, body),
            ["console"] => {
                let run = |command: &str| {
                    format!("$ {command}\n{}", folder.run(&format!("exec 2>&1; {command}")).stdout)
                };
                let transcript: String =
                    body.lines().filter_map(|line| line.strip_prefix("$ ")).map(run).collect();
                *block = format!(
                    "console\n{}\n",
                    transcript.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
                );
            }
            _ => {}
        }
    }
    parts.join("```")
}

#[test]
fn the_examples_print_what_the_manual_says() {
    let pages = fs::read_dir("docs")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "md");
    for path in pages.chain(["README.md".into()]) {
        let page = fs::read_to_string(&path).unwrap();
        let replayed = replay(&page);
        if std::env::var_os("ELARSC_BLESS").is_some() {
            fs::write(&path, &replayed).unwrap();
        } else {
            page.lines()
                .zip(replayed.lines())
                .for_each(|(written, printed)| assert_eq!(written, printed, "{}", path.display()));
            assert_eq!(page, replayed);
        }
    }
}

#[test]
fn each_code_has_an_example_that_gives_it_and_one_that_does_not() {
    let (codes, page) = (
        fs::read_to_string("src/diagnostics/codes.rs").unwrap(),
        fs::read_to_string("docs/errors.md").unwrap(),
    );
    // E0500 is a closed pipe, which is never shown.
    for code in codes.split('"').skip(1).step_by(2).filter(|&code| code != "E0500") {
        let entry = page
            .split("\n### ")
            .find(|entry| entry.starts_with(code))
            .unwrap_or_else(|| panic!("{code} has no entry"));
        let runs: Vec<&str> = entry.split("\n$ ").skip(1).collect();
        assert!(runs[0].contains(&format!("[{code}]")), "{code}");
        assert!(
            entry.contains("```lars right")
                || runs.len() > 1 && !runs[1..].concat().contains("]: "),
            "{code}"
        );
    }
}

#[test]
fn the_example_programs_run() {
    let folder = Folder::new();
    let run =
        |arguments: &str| folder.output(&format!("elarsc --deny-warnings examples/{arguments}"));
    insta::assert_snapshot!(
        ["incidents.lars", "heartbeat.lars", "ontology.lars --data examples/alarms.lars"]
            .map(run)
            .join("\n")
    );
}
