//! What must be the same for a stream to go on from a checkpoint: program, options and stored data.

use std::collections::BTreeMap;

use elarsc_grammar::{Token, tokenize};
use elarsc_rules::{Chase, Dictionary, Extent, Span};
use xxhash_rust::xxh3::xxh3_128;

use crate::compiler::Checked;
use crate::compiler::program::{Point, Program};
use crate::compiler::rewrite::Rewriting;
use crate::diagnostics::{Diagnostic, codes, count};
use crate::io::checkpoint::Head;
use crate::io::input::Collected;
use crate::runtime::{Moment, Options, backend};

const START_ANEW: &str = "to start anew, use another directory";

/// Each statement with its place, on one line and without comments.
pub fn statements(checked: &Checked) -> Vec<(Span, String)> {
    let mut all = Vec::new();
    let mut open: Option<(Span, String)> = None;
    for lexeme in tokenize(&checked.sources.files()[0].text, 0) {
        let (span, text) = open.get_or_insert_with(|| (lexeme.span, String::new()));
        text.extend((span.end < lexeme.span.start).then_some(' '));
        text.push_str(lexeme.text);
        *span = span.to(lexeme.span);
        all.extend(open.take_if(|_| lexeme.token == Token::Symbol(".")));
    }
    all.extend(open);
    all
}

/// Those that bear on the answers. `--lateness` only says when they come.
pub fn options(options: &Options) -> BTreeMap<String, String> {
    let moment =
        |moment: &Option<Moment>| moment.as_ref().map(|moment| moment.spelling().to_owned());
    let all = [
        ("--from", moment(&options.from)),
        ("--horizon", moment(&options.horizon)),
        ("--at", moment(&options.at)),
        ("--zone", options.zone.clone()),
        ("--history", options.history.map(|length| length.to_string())),
        ("--ahead", (options.ahead > 0).then(|| options.ahead.to_string())),
        ("--rewrite", (options.rewriting == Rewriting::Paper).then(|| "paper".to_owned())),
        ("--chase", (options.chase == Chase::Restricted).then(|| "restricted".to_owned())),
    ];
    all.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
}

/// Stands for facts, in whatever order and dictionary they are.
pub fn digest(facts: &Collected, program: &Program, dictionary: &Dictionary) -> u128 {
    let names = program.predicates.iter().map(|predicate| xxh3_128(predicate.name.as_bytes()));
    let names: Vec<u128> = names.collect();
    let mut sum: u128 = 0;
    let mut words = Vec::new();
    facts.for_each(|entry| {
        let point = match entry.point {
            None => 0,
            Some(Point::Index(time)) => 1 << 64 | u128::from(time),
            Some(Point::Tick(tick)) => 2 << 64 | u128::from(tick.cast_unsigned()),
        };
        let extent = match entry.extent {
            None => 0,
            Some(Extent::Ends) => 1,
            Some(Extent::Onwards) => 2,
            Some(Extent::Further(further)) => 3 + u128::from(further),
        };
        let name = entry.predicate.map_or(0, |predicate| names[predicate.index()]);
        let values = entry.args.iter().map(|&id| dictionary.fingerprint(id));
        words.clear();
        words.extend([name, point, extent].into_iter().chain(values).map(u128::to_le_bytes));
        sum = sum.wrapping_add(xxh3_128(words.as_flattened()));
    });
    sum
}

/// Says what is not as it was. `own` is the head that the stream would write.
pub fn compare(saved: &Head, own: &Head, checked: &Checked) -> Result<(), Diagnostic> {
    compare_programs(&saved.program, checked)?;
    let mut names = saved.options.keys().chain(own.options.keys());
    if let Some(name) = names.find(|&name| saved.options.get(name) != own.options.get(name)) {
        let spell = |head: &Head| match head.options.get(name) {
            Some(value) => format!("with `{}`", format!("{name} {value}").trim_end()),
            None => format!("without `{name}`"),
        };
        let message =
            format!("the state was saved {}, and this run is {}", spell(saved), spell(own));
        return Err(misfit(message).help(format!("use the same options; {START_ANEW}")));
    }
    if saved.data != own.data {
        let message = "the facts in the data files are not those that the state was saved with";
        return Err(misfit(message.to_owned()).help(format!(
            "give the same files, and feed what is new as part of the stream; {START_ANEW}"
        )));
    }
    Ok(())
}

fn compare_programs(saved: &[String], checked: &Checked) -> Result<(), Diagnostic> {
    const MOST_NAMED: usize = 5;
    fn tokens(text: &str) -> Vec<&str> {
        tokenize(text, 0).map(|lexeme| lexeme.text).collect()
    }
    let mut gone: BTreeMap<Vec<&str>, Vec<&String>> = BTreeMap::new();
    saved.iter().for_each(|text| gone.entry(tokens(text)).or_default().push(text));
    let own = statements(checked);
    let mut new = Vec::new();
    for (span, text) in &own {
        new.extend(gone.get_mut(&tokens(text)).and_then(Vec::pop).is_none().then_some(*span));
    }
    let gone: Vec<&String> = gone.into_values().flatten().collect();
    if new.is_empty() && gone.is_empty() {
        return Ok(());
    }
    let mut error = misfit("the program is not the one that the state was saved with".to_owned());
    for &span in new.iter().take(MOST_NAMED) {
        error = error.label(span, "this was not in it");
    }
    for text in gone.iter().take(MOST_NAMED) {
        error = error.note(format!("it had `{text}`"));
    }
    let more = new.len().saturating_sub(MOST_NAMED) + gone.len().saturating_sub(MOST_NAMED);
    error.notes.extend((more > 0).then(|| format!("and so on for {}", count(more, "statement"))));
    Err(error
        .help(format!("only comments, layout and the order of rules may change; {START_ANEW}")))
}

pub fn misfit(message: String) -> Diagnostic {
    Diagnostic::new(codes::STATE_DOES_NOT_FIT, message)
}

/// Whether the answers after a restart would be exactly those without one.
pub fn allow_saving(program: &Program, options: &Options) -> Result<(), Diagnostic> {
    if backend(options)?.has_workers() {
        let message = "the state of `dataflow` cannot be saved: it is spread over its workers";
        let help = "use the built-in chase; or after a failure, replay the input";
        return Err(Diagnostic::new(codes::USAGE, message).help(help));
    }
    let inventor = program.rules.iter().find(|rule| !rule.existentials.is_empty());
    match inventor.filter(|_| options.chase == Chase::Restricted) {
        None => Ok(()),
        Some(rule) => Err(Diagnostic::new(
            codes::USAGE,
            "the state of the restricted chase cannot be saved: which nulls it makes depends on the order of its work",
        )
        .label(rule.span, "this makes nulls")
        .help("leave out `--chase restricted`")),
    }
}
