//! Public data sets, which are not part of the project. They are looked for in `../shared/data`, or
//! in the folder that `ELARSC_DATA` names, which holds `chasebench/` and `sensors/`.

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use libtest_mimic::Trial;

use crate::Target;

fn data() -> PathBuf {
    std::env::var_os("ELARSC_DATA")
        .map_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data"), PathBuf::from)
}

fn elarsc() -> Command {
    Command::new(env!("CARGO_BIN_EXE_elarsc"))
}

pub fn trials(target: &Target) -> Vec<Trial> {
    let mut trials = Vec::new();
    if target.name == "chase" || target.name == "nemo" {
        trials.extend(["deep100", "lubm001"].map(|name| {
            target.trial(&format!("real::{name}"), move |target| chasebench(target, name))
        }));
    }
    if target.name == "chase" {
        let machine = &[("temp", "nab_machine_temperature_system_failure")][..];
        let road = &[("speed", "nab_speed_6005"), ("occupancy", "nab_occupancy_6005")][..];
        trials.extend([("machine-failure", machine), ("road-jam", road)].map(|(name, tables)| {
            target.trial(&format!("real::{name}"), move |_| sensors(name, tables))
        }));
    }
    trials
        .into_iter()
        .map(|trial| if data().is_dir() { trial } else { trial.with_ignored_flag(true) })
        .collect()
}

fn chasebench(target: &Target, name: &str) {
    let folder = tempfile::tempdir().unwrap();
    elarsc()
        .args(["import", "chasebench"])
        .arg(data().join("chasebench").join(name))
        .arg("--out")
        .arg(folder.path())
        .assert()
        .success();
    let expected = fs::read_to_string(format!("tests/cases/real/{name}.counts")).unwrap();
    for chase in ["skolem", "restricted"]
        .into_iter()
        .filter(|&chase| chase == "skolem" || target.name == "chase")
    {
        let arguments = [
            "program.lars",
            "--data",
            "data.lars",
            "--format",
            "count",
            "--target",
            &target.name,
            "--chase",
            chase,
        ];
        elarsc().current_dir(&folder).args(arguments).assert().success().stdout(expected.clone());
    }
}

fn sensors(name: &str, tables: &[(&str, &str)]) {
    let expected = fs::read_to_string(format!("tests/cases/real/{name}.expected")).unwrap();
    let mut arguments = vec![format!("tests/cases/real/{name}.lars")];
    arguments.extend(tables.iter().map(|(predicate, file)| {
        format!("--data={predicate}={}", data().join(format!("sensors/{file}.csv")).display())
    }));
    elarsc().args(&arguments).assert().success().stdout(expected.clone());
    elarsc()
        .arg("stream")
        .args(&arguments)
        .args(["--lateness", "11"])
        .write_stdin("")
        .assert()
        .success()
        .stdout(expected)
        .stderr("");

    // The machine's clock steps back by eleven time points once.
    let hasty = elarsc().arg("stream").args(&arguments).write_stdin("").assert().success();
    assert_eq!(
        String::from_utf8_lossy(&hasty.get_output().stderr).contains("11 lines rejected: 11 late"),
        name == "machine-failure"
    );
}
