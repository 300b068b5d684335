//! Which program is run as an engine, and in what surroundings.

use crate::folder::Folder;

const ANSWER: &str = "mkdir results; echo c_a,0 > results/p_q.csv";

fn nmo(version: &str) -> String {
    format!(
        "#!/bin/sh\ncase $1 in --version) echo nemo-cli {version};; -q) {ANSWER};; *) exit 2;; esac\n"
    )
}

/// It has the package if `PYTHONPATH` leads to a file with its version.
fn python() -> String {
    let package = "read version < \"${PYTHONPATH%%:*}/version\" || exit 1";
    format!(
        "#!/bin/sh\ncase $1 in --version) echo Python 3.12.1;; -c) {package}; echo nemo-python $version;; \
         nemo_driver.py) {package}; {ANSWER};; *) exit 2;; esac\n"
    )
}

fn folder() -> Folder {
    let folder = Folder::with("q(X) :- p(X).\n@0 p(a).");
    folder.write("run.sh", python()).write("site/version", "0.10.1\n");
    folder
}

#[test]
fn a_program_is_known_by_what_it_says_and_not_by_its_name() {
    let folder = folder();
    folder.write("python-free.sh", nmo("0.10.1-dev"));
    for engine in ["run.sh", "python-free.sh"] {
        let command =
            format!("PYTHONPATH=$PWD/site elarsc p.lars --target nemo --engine ./{engine}");
        assert_eq!(folder.output(&command), "@0 q(a).\n");
    }
    folder.fails(
        "PYTHONPATH=/nowhere elarsc p.lars --target nemo --engine ./run.sh",
        4,
        &["run.sh lacks the package", "pip install nemo-python"],
    );
}

#[test]
fn relative_paths_in_the_environment_keep_their_meaning() {
    let folder = folder();
    folder.output("mkdir bin; cp run.sh bin/python3; cp site/version .");
    for path in ["site", "./site:other", ":other"] {
        let command = format!("PYTHONPATH={path} elarsc p.lars --target nemo --engine bin/python3");
        assert_eq!(folder.output(&command), "@0 q(a).\n");
    }
    folder.write(
        "wrapper.sh",
        "#!/bin/sh\ntest -f \"$LD_LIBRARY_PATH/version\" && exec python3 \"$@\"\n",
    );
    let command = "PATH=bin:$PATH PYTHONPATH=site LD_LIBRARY_PATH=site elarsc p.lars --target nemo --engine ./wrapper.sh";
    assert_eq!(folder.output(command), "@0 q(a).\n");
}

#[test]
fn an_old_nemo_is_refused_or_passed_over() {
    let folder = folder();
    let command = "PYTHONPATH=site elarsc p.lars --target nemo --engine";
    for version in ["0.9.12", "0.10.0"] {
        folder.write("nmo.sh", nmo(version)).write("site/version", format!("{version}\n"));
        for engine in ["nmo.sh", "run.sh"] {
            folder.fails(
                &format!("{command} ./{engine}"),
                4,
                &[engine, version, "0.10.1 or later"],
            );
        }
    }

    folder.output("mkdir old; cp nmo.sh old/nmo");
    folder.fails(
        "env PATH=$PWD/old $(command -v elarsc) p.lars --target nemo",
        4,
        &["0.10.1 or later"],
    );
    for version in ["0.10.1", "0.11.0", "1.0.0"] {
        folder.write("nmo.sh", nmo(version)).output("mkdir -p new; cp nmo.sh new/nmo");
        assert_eq!(
            folder.output("PATH=$PWD/old:$PWD/new:$PATH elarsc p.lars --target nemo"),
            "@0 q(a).\n"
        );
    }
}
