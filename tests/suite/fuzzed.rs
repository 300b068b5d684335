//! The inputs under `tests/fuzzed`, through the same code as the fuzz targets.

#[path = "../../.fuzz/src/lib.rs"]
mod targets;

#[test]
fn the_fuzzers_seeds_give_a_result_or_an_error() {
    type Target = fn(&[u8]) -> bool;
    let targets: [(&str, Target); 7] = [
        ("program", targets::program),
        ("facts", targets::facts),
        ("table", targets::table),
        ("json", targets::json),
        ("log", targets::log),
        ("rdf", targets::rdf),
        ("engine_output", targets::engine_output),
    ];
    for (name, target) in targets {
        for entry in std::fs::read_dir(format!("tests/fuzzed/{name}")).unwrap() {
            let path = entry.unwrap().path();
            let is_valid = path.file_name().unwrap().to_string_lossy().starts_with("valid");
            assert_eq!(target(&std::fs::read(&path).unwrap()), is_valid, "{}", path.display());
        }
    }
}
