//! `elarsc fmt`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use elarsc::Options;
use elarsc_grammar::tokenize;
use elarsc_test_support::{Shape, for_samples, lines};

use crate::folder::Folder;

fn formatted(text: &str) -> String {
    Folder::with(text).output("elarsc fmt - < p.lars")
}

fn tokens(text: &str) -> Vec<&str> {
    tokenize(text, 0).map(|lexeme| lexeme.text).collect()
}

/// Each comment, with the number of tokens before it.
fn comments(text: &str) -> Vec<(usize, &str)> {
    let spans: Vec<_> = tokenize(text, 0).map(|lexeme| lexeme.span).collect();
    let starts = [0].into_iter().chain(spans.iter().map(|span| span.end));
    let ends = spans.iter().map(|span| span.start).chain([text.len()]);
    let gaps = starts.zip(ends).map(|(start, end)| &text[start..end]).enumerate();
    gaps.flat_map(|(before, gap)| gap.lines().map(move |line| (before, line.trim())))
        .filter(|(_, line)| !line.is_empty())
        .collect()
}

/// The same tokens, with random blanks, line breaks and comments between them.
fn scrambled(text: &str, seed: u64) -> String {
    const GAPS: [&str; 7] =
        ["\n", "\n\n\n", "\t", "    ", " % é, \"a\" :- b. \n", "\n  %% 漢字\n\n%\n", "\r\n"];
    let mut random = fastrand::Rng::with_seed(seed);
    let rarity = random.usize(1..30);
    let mut gap =
        || if random.usize(..rarity) == 0 { GAPS[random.usize(..GAPS.len())] } else { " " };
    tokens(text).into_iter().flat_map(|token| [gap(), token]).chain(["% the end"]).collect()
}

/// Formats many texts with one command, checks the promises that need no run, and returns the results.
fn format_all(texts: &[String]) -> Vec<String> {
    let folder = Folder::new();
    let name = |index: usize| format!("{index}.lars");
    texts.iter().enumerate().for_each(|(index, text)| _ = folder.write(&name(index), text));
    folder.output("elarsc fmt *.lars && elarsc fmt --check *.lars");
    let results: Vec<String> = (0..texts.len()).map(|index| folder.read(&name(index))).collect();
    for (before, after) in texts.iter().zip(&results) {
        assert_eq!(tokens(before), tokens(after), "{after}");
        assert_eq!(comments(before), comments(after), "{after}");
        assert!(after.lines().all(|line| line == line.trim_end()), "{after}");
    }
    results
}

#[test]
fn random_programs_keep_their_comments_answers_and_nulls_and_are_formatted_once_and_for_all() {
    let answers = |text: &str| {
        let compiled = elarsc::compile("p.lars", text).unwrap();
        compiled.run(&[], &Options::default()).map(|outcome| lines(&outcome.facts)).ok()
    };
    let mut texts = Vec::new();
    for_samples(150, Shape::EXTENDED, |sample, _| {
        sample.expected()?;
        texts.push(scrambled(&sample.text(), texts.len() as u64));
        Some(())
    });
    let mut with_nulls = 0;
    for (before, after) in texts.iter().zip(format_all(&texts)) {
        let expected = answers(before);
        assert_eq!(expected, answers(&after), "{after}");
        with_nulls += usize::from(expected.is_some_and(|answers| answers.contains("_:")));
    }
    assert!(with_nulls * 20 > texts.len());
}

#[test]
fn the_programs_of_all_cases_keep_their_tokens_and_comments() {
    let paths = Folder::new().output("find $(readlink cases) -name '*.lars' | sort");
    let programs = paths.lines().filter_map(|path| fs::read_to_string(path).ok());
    let programs: Vec<String> =
        programs.filter(|text| elarsc::compile("p.lars", text).is_ok()).collect();
    assert!(programs.len() > 50);
    let messy = programs.iter().zip(0..).map(|(text, seed)| scrambled(text, seed));
    format_all(&messy.chain(programs.iter().cloned()).collect::<Vec<_>>());
}

#[test]
fn the_style() {
    let text = formatted(
        "\n\n%Title  \n#tick   5min.#show a,b.\n\n\n\
         #input temp (belt:text,\"T (°C)\" :number)at(day,clock)as \"%d.%m.%Y %H:%M\" from \"a/folder/with/a/long/name/temperatures.csv\".\n\
         exists Y,Z:a(X,Y,Z):-[ 3 ]always temp(X,_),not@( now-1 )temp( X,-1 ).? q(X):-temp(X,V),V>-1*(2- -3).\n\
         b(X,N) :-   % why\n temp(X,\n_),\n% inside\n N=count{V,T:[3]@T temp(X,V)}\n.\n\
         b(X, N) :- temp(X, First), temp(X, Second), First < Second, N = max { Value : [10min] sometime temp(X, Value), Value > First }.\n\
         @1 c(1).@ 2 .. 4 c(2).   % stays\n@5.\tc(0).                % in line\n",
    );
    insta::assert_snapshot!(text);
}

#[test]
fn a_file_with_errors_is_untouched_and_the_others_are_formatted() {
    let folder = Folder::new();
    folder.write("a.lars", "p(X):-q(X)").write("b.lars", "p:-q.").write("c.lars", "p(X):-q.");
    folder.fails("elarsc fmt a.lars b.lars c.lars d.lars", 1, &["E0102", "E0203", "d.lars"]);
    assert_eq!(
        ["a.lars", "b.lars", "c.lars"].map(|name| folder.read(name)),
        ["p(X):-q(X)", "p :- q.\n", "p(X):-q."]
    );
    folder.fails("elarsc fmt - < a.lars", 1, &["<stdin>:1"]);
}

#[test]
fn check_names_the_first_line_and_changes_nothing() {
    let folder = Folder::with("p :- q.\nr:-p.\n");
    folder.fails(
        "elarsc fmt --check p.lars",
        1,
        &["E0603", "p.lars:2:1", "this becomes `r :- p.`"],
    );
    folder.fails("elarsc fmt --check - < p.lars", 1, &["<stdin> is not formatted"]);
    assert_eq!(folder.read("p.lars"), "p :- q.\nr:-p.\n");
    folder.write("p.lars", "p.").fails("elarsc fmt --check p.lars", 1, &["the end of this line"]);
}

#[test]
fn a_file_keeps_its_encoding_its_line_ends_its_permissions_and_its_links() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let before = "\u{feff}p(\"é\"):-q.\r\nq.";
    let after = "\u{feff}p(\"é\") :- q.\r\nq.\r\n";
    let folder = Folder::with(before);
    folder.write("wide.lars", utf16(before));
    folder.output("chmod 640 p.lars && ln -s p.lars link.lars && elarsc fmt link.lars wide.lars");
    assert_eq!(folder.read("p.lars"), after);
    assert_eq!(fs::read(folder.path("wide.lars")).unwrap(), utf16(after));
    assert_eq!(folder.path("p.lars").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(folder.path("link.lars").is_symlink());

    folder.write("p.lars", "p:-q.").output("gzip -k p.lars && chmod 444 p.lars");
    folder.fails("elarsc fmt p.lars.gz p.lars", 1, &["it is compressed", "it is read-only"]);
}

#[test]
fn scenario_files_are_formatted_too() {
    let folder = Folder::with("p(X) :- q(X).");
    folder.write("p.scenarios", "scenario \"s\". @1 q(a).+@3 q(b). expect only@1,3 p( _ ).");
    folder.output("elarsc fmt p.scenarios");
    assert_eq!(
        folder.read("p.scenarios"),
        "scenario \"s\".\n@1 q(a). +@3 q(b).\nexpect only @1, 3 p(_).\n"
    );
}

#[test]
fn the_examples_are_formatted() {
    Folder::new().output("elarsc fmt --check examples/*.lars examples/*.scenarios");
}
