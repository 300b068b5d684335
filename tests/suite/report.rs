//! What `--report` writes. `tests/clients` opens it in a browser.

use serde_json::{Value, json};

use crate::folder::Folder;

/// The data in the page that a run with these arguments writes.
fn report(folder: &Folder, arguments: &str) -> Value {
    folder.output(&format!("elarsc {arguments} --report r.html --format count"));
    let page = folder.read("r.html");
    let (_, rest) = page.split_once("type=\"application/json\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn it_has_the_intervals_of_the_run_the_numbers_of_the_input_and_the_proofs_of_explain() {
    let folder = Folder::with(
        "hot(X) :- temp(X, V), V > 90. exists I: alert(I, X) :- [1] always hot(X).
         @0 temp(a, 70). @1..2 temp(a, 95.5). @2 temp(b, 1). @4 temp(a, 99). limit(5).",
    );
    let data = report(&folder, "p.lars");
    let explained =
        |time: u64, fact: &str| folder.output(&format!("elarsc explain p.lars '@{time} {fact}'"));
    let intervals = json!([[1, 2, explained(1, "hot(a)")], [4, 4, explained(4, "hot(a)")]]);
    assert_eq!(
        data["groups"][1],
        json!({ "name": "hot", "facts": [{ "text": "hot(a)", "intervals": intervals }] })
    );
    let alert = &data["groups"][0]["facts"][0];
    assert_eq!(alert["intervals"], json!([[2, 2, explained(2, alert["text"].as_str().unwrap())]]));
    let series = json!([
        { "label": "a", "times": [0, 1, 2, 4], "values": [70.0, 95.5, 95.5, 99.0] },
        { "label": "b", "times": [2], "values": [1.0] },
    ]);
    assert_eq!(data["plots"], json!([{ "title": "temp: V", "series": series }]));
    assert_eq!(data["notes"], json!([]));
}

#[test]
fn the_answers_are_printed_as_without_it_and_it_survives_a_closed_pipe() {
    let folder = Folder::with("p :- q. @0..500000 q.");
    assert_eq!(folder.output("elarsc p.lars --report r.html | head -n 1"), "@0 p.\n");
    assert!(folder.read("r.html").contains("[[0,500000,"));
    let run = "elarsc examples/incidents.lars";
    assert_eq!(folder.output(&format!("{run} --report r.html")), folder.output(run));
}

#[test]
fn what_is_left_out_is_said_and_a_rare_alert_keeps_its_proof() {
    let folder = Folder::with("on :- not @(now - 1) on. rare :- press. @500010 press.");
    let data = report(&folder, "p.lars");
    let notes = data["notes"].to_string();
    assert!(notes.contains("Left out: 7 intervals of `on`, from 499998 on."), "{notes}");
    assert!(notes.contains("Left out: the proofs of"), "{notes}");
    assert!(
        data["groups"][1]["facts"][0]["intervals"][0][2]
            .as_str()
            .unwrap()
            .contains("rare :- press.")
    );

    let series: String = (0..20).map(|sensor| format!("@1 temp(s{sensor}, 5).")).collect();
    let data = report(
        folder.write("p.lars", format!("p :- temp(_, _). {series}")),
        "p.lars --chase restricted",
    );
    assert!(data["notes"][0].as_str().unwrap().contains("4 of the 20 series"));
    assert!(data["notes"][1].as_str().unwrap().contains("all proofs"));
}

#[test]
fn a_timeline_that_a_browser_cannot_count_is_refused() {
    let folder = Folder::with("p :- q. @1000000000000000000 q.");
    folder.fails("elarsc p.lars --report r.html", 2, &["a report cannot show"]);
    assert!(!folder.path("r.html").exists());
}
