//! The rules of the layout in `docs/architecture.md`, checked on the sources.

mod sources;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use sources::{Crate, Home};

/// The folders of `src`, the lowest first.
const LAYERS: [&str; 7] = ["diagnostics", "compiler", "io", "runtime", "facade", "tools", "cli"];

/// How code reaches files, clocks, threads, the environment and engines.
const OUTSIDE: [&str; 16] = [
    "std::env",
    "std::fs",
    "std::io",
    "std::net",
    "std::os",
    "std::process",
    "std::thread",
    "std::time::Instant",
    "std::time::SystemTime",
    "jiff::Timestamp::now",
    "jiff::Zoned",
    "jiff::tz::TimeZone::system",
    "jiff::tz::TimeZoneDatabase",
    "tempfile",
    "elarsc_chase",
    "elarsc_external",
];

fn layer(src: &Path, file: &Path) -> usize {
    let top = file.strip_prefix(src).unwrap().iter().next().unwrap();
    let name = if top == "lib.rs" { "facade".as_ref() } else { top };
    LAYERS
        .iter()
        .position(|layer| name == *layer)
        .unwrap_or_else(|| panic!("{} is in no layer", file.display()))
}

fn name(src: &Path, file: &Path) -> String {
    file.strip_prefix(src).unwrap().display().to_string().replace('\\', "/")
}

fn upward_dependencies(src: &Path) -> BTreeSet<String> {
    let sources = Crate::read(&src.join("lib.rs"));
    let mut faults = BTreeSet::new();
    for (file, homes) in sources.uses().into_iter().chain(sources.reexports()) {
        let own_layer = layer(src, file);
        for home in homes {
            if let Home::File(used) = home
                && layer(src, &used) > own_layer
            {
                faults.insert(format!("{} uses {}", name(src, file), name(src, &used)));
            }
        }
    }
    faults
}

fn effects_of_the_compiler(src: &Path) -> BTreeSet<String> {
    let sources = Crate::read(&src.join("lib.rs"));
    let mut faults = BTreeSet::new();
    for (file, homes) in sources.uses() {
        if layer(src, file) > layer(src, &src.join("compiler")) {
            continue;
        }
        for home in homes {
            if let Home::Foreign(path) = home
                && let Some(effect) = OUTSIDE.iter().find(|effect| path.starts_with(**effect))
            {
                faults.insert(format!("{} uses {effect}", name(src, file)));
            }
        }
    }
    faults
}

/// The sets of files in which each uses all others, directly or not.
fn circles(root: &Path) -> Vec<BTreeSet<PathBuf>> {
    let sources = Crate::read(root);
    let uses = sources.uses();
    let mut graph = DiGraph::<&Path, ()>::new();
    let nodes: BTreeMap<&Path, _> = uses.keys().map(|&file| (file, graph.add_node(file))).collect();
    for (file, homes) in &uses {
        for home in homes {
            if let Home::File(used) = home {
                graph.add_edge(nodes[file], nodes[&**used], ());
            }
        }
    }
    let components = tarjan_scc(&graph).into_iter().filter(|component| component.len() > 1);
    components
        .map(|component| component.iter().map(|&node| graph[node].to_owned()).collect())
        .collect()
}

#[test]
fn no_layer_uses_one_above_it() {
    assert_eq!(upward_dependencies(Path::new("src")), BTreeSet::new());
}

#[test]
fn the_compiler_uses_no_file_clock_or_thread() {
    assert_eq!(effects_of_the_compiler(Path::new("src")), BTreeSet::new());
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let others = [
        "src/lib.rs",
        "connectors/src/lib.rs",
        "grammar/src/lib.rs",
        "benches/workloads/main.rs",
        "tests/engines/main.rs",
        "tests/service/main.rs",
        "tests/suite/main.rs",
        "tests/support/src/lib.rs",
    ];
    let backends = Path::new("backends")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path().join("src/lib.rs"));
    let found: Vec<_> =
        backends.chain(others.map(PathBuf::from)).flat_map(|root| circles(&root)).collect();
    assert!(found.is_empty(), "{found:#?}");
}

#[test]
fn tests_that_need_unix_are_left_out_elsewhere() {
    for root in ["tests/suite/main.rs", "tests/engines/main.rs", "tests/support/src/lib.rs"] {
        let sources = Crate::read(Path::new(root));
        for (file, homes) in sources.uses() {
            let needs_unix = homes.iter().any(|home| match home {
                Home::File(used) => sources.is_for_unix(used),
                Home::Foreign(path) => path.starts_with("std::os::unix"),
            });
            assert!(
                !needs_unix || sources.is_for_unix(file),
                "the `mod` of {} needs `#[cfg(unix)]`",
                file.display()
            );
        }
    }
}

#[test]
fn faults_are_found_through_reexports_aliases_and_macros() {
    let folder = tempfile::tempdir().unwrap();
    let src = folder.path();
    let write = |name: &str, text: &str| {
        fs::create_dir_all(src.join(name).parent().unwrap()).unwrap();
        fs::write(src.join(name), text).unwrap();
    };
    write("lib.rs", "mod compiler; mod io; pub use io::Data;");
    write(
        "compiler/mod.rs",
        "use std::time as t; fn f() { vec![(crate::Data, t::Instant::now())]; }",
    );
    write("io/mod.rs", "mod data; mod lines; mod load; pub use data::Data; pub use lines::Lines;");
    write("io/data.rs", "use super::Lines; pub struct Data;");
    write("io/lines.rs", "pub struct Lines(crate::Data);");
    write("io/load.rs", "use super::{Data, Lines};");
    assert_eq!(upward_dependencies(src), ["compiler/mod.rs uses io/data.rs".to_owned()].into());
    assert_eq!(
        effects_of_the_compiler(src),
        ["compiler/mod.rs uses std::time::Instant".to_owned()].into()
    );
    assert_eq!(
        circles(&src.join("lib.rs")),
        [[src.join("io/data.rs"), src.join("io/lines.rs")].into()]
    );
}
