//! Turns a ChaseBench scenario into a program and a data file.

mod dependencies;
mod file;
mod schema;

use std::ops::Range;
use std::path::{Path, PathBuf};

use elarsc_rules::{RESERVED_WORDS, Value, distinct_names};
use hashbrown::HashMap;

use crate::diagnostics::{Diagnostic, codes, count};
use crate::io::input::{Data, open_decoded, read_text, unreadable};
use crate::io::output::spell_atom;
use dependencies::{Atom, Dependency, Term};
use file::File;
use schema::Schema;

pub(crate) struct Imported {
    pub program: String,
    pub data: String,
}

pub(crate) fn chasebench(folder: &Path) -> Result<Imported, Vec<Diagnostic>> {
    let read = |part: &str, is_needed: bool| -> Result<Vec<File>, Vec<Diagnostic>> {
        let file = |path: PathBuf| {
            Ok(File { text: read_text(&Data::file(&path))?, name: path.display().to_string() })
        };
        paths(&folder.join(part), is_needed)
            .and_then(|paths| paths.into_iter().map(file).collect())
            .map_err(|error| vec![error])
    };
    let schema = Schema::of(&read("schema", false)?);
    let mut rule_files = read("dependencies", true)?;
    rule_files.sort_by_key(|file| !file.name.contains("st-tgds"));
    let query_files = read("queries", false)?;

    let (mut sections, mut errors) = (Vec::new(), Vec::new());
    for file in rule_files.iter().chain(&query_files) {
        let (dependencies, faults) = dependencies::parse(file);
        sections.push((file, dependencies));
        errors.extend(faults);
    }
    if !errors.is_empty() {
        return Err(errors);
    }

    let tables = paths(&folder.join("data"), false).map_err(|error| vec![error])?;
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let in_rules = sections
        .iter()
        .flat_map(|(_, dependencies)| dependencies)
        .flat_map(|dependency| dependency.head.iter().chain(&dependency.body));
    let predicates = rename(
        in_rules.map(|atom| atom.predicate.to_owned()).chain(tables.iter().map(|path| stem(path))),
        false,
    );

    let mut program = String::from("% A ChaseBench scenario. Run it with `--data data.lars`.\n");
    for (file, dependencies) in &sections {
        program += &format!("\n% {}\n", stem(Path::new(&file.name)).escape_debug());
        for dependency in dependencies {
            program += &spell(dependency, &predicates, &schema).map_err(|(range, reason)| {
                vec![Diagnostic::new(codes::IMPORT, reason).label(file.place(range), "here")]
            })?;
        }
    }
    let mut data = String::new();
    for path in &tables {
        data += &facts(path, &stem(path), &predicates[&stem(path)], &schema)
            .map_err(|error| vec![error])?;
    }
    Ok(Imported { program, data })
}

fn paths(folder: &Path, is_needed: bool) -> Result<Vec<PathBuf>, Diagnostic> {
    if !is_needed && !folder.exists() {
        return Ok(Vec::new());
    }
    let entries = folder.read_dir().and_then(|entries| {
        entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<PathBuf>, _>>()
    });
    let mut paths = entries.map_err(|error| {
        unreadable(folder, &error).note(
            "a scenario has the folders `dependencies`, `data`, and perhaps `queries` and `schema`",
        )
    })?;
    paths.retain(|path| {
        !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'))
    });
    if let Some(nested) = paths.iter().find(|path| path.is_dir()) {
        return Err(Diagnostic::new(
            codes::IMPORT,
            format!("{} is a folder, where a file was expected", nested.display()),
        )
        .help("move the files of the one data set that you want up a level"));
    }
    paths.sort();
    Ok(paths)
}

/// Distinct names that are variables, or that are predicates. A name that is fine as it is keeps itself.
fn rename(names: impl Iterator<Item = String>, as_variables: bool) -> HashMap<String, String> {
    let adapt = |name: &str| {
        let mut adapted: String = name
            .chars()
            .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
            .collect();
        if !adapted.starts_with(|first: char| first.is_ascii_alphabetic()) {
            adapted.insert(0, 'x');
        }
        if as_variables {
            adapted[..1].make_ascii_uppercase()
        } else {
            adapted[..1].make_ascii_lowercase()
        }
        if RESERVED_WORDS.contains(&&*adapted) { adapted + "_" } else { adapted }
    };
    let mut names: Vec<String> = names.collect();
    names.sort_by_cached_key(|name| (adapt(name) != *name, name.clone()));
    names.dedup();
    let adapted = distinct_names(names.iter().map(|name| adapt(name)));
    names.into_iter().zip(adapted).collect()
}

fn spell(
    dependency: &Dependency<'_>,
    predicates: &HashMap<String, String>,
    schema: &Schema,
) -> Result<String, (Range<usize>, String)> {
    let variables = |atoms: &[Atom<'_>]| -> Vec<String> {
        atoms
            .iter()
            .flat_map(|atom| &atom.terms)
            .filter_map(|term| {
                if let Term::Variable(name) = term { Some((*name).to_owned()) } else { None }
            })
            .collect()
    };
    let (in_head, in_body) = (variables(&dependency.head), variables(&dependency.body));
    let names = rename(in_head.iter().chain(&in_body).cloned(), true);
    let atom = |atom: &Atom<'_>| {
        let term = |(column, term): (usize, &Term<'_>)| match term {
            Term::Variable(name)
                if !in_head.iter().any(|other| other == name)
                    && in_body.iter().filter(|other| other == name).count() == 1 =>
            {
                Ok("_".to_owned())
            }
            Term::Variable(name) => Ok(names[*name].clone()),
            Term::Constant(text) => schema
                .value(atom.predicate, column, text)
                .map(|value| value.to_string())
                .map_err(|reason| (atom.range.clone(), reason)),
        };
        let terms = atom.terms.iter().enumerate().map(term).collect::<Result<Vec<_>, _>>()?;
        Ok(format!(
            "{}{}",
            predicates[atom.predicate],
            if terms.is_empty() { String::new() } else { format!("({})", terms.join(", ")) }
        ))
    };
    let atoms = |atoms: &[Atom<'_>]| {
        atoms.iter().map(atom).collect::<Result<Vec<String>, _>>().map(|atoms| atoms.join(", "))
    };
    let mut existentials: Vec<&str> = Vec::new();
    for name in
        in_head.iter().filter(|name| !in_body.contains(name)).map(|name| names[name].as_str())
    {
        existentials.extend((!existentials.contains(&name)).then_some(name));
    }
    let prefix = match &existentials[..] {
        _ if dependency.is_query => "?".to_owned(),
        [] => String::new(),
        names => format!("exists {}: ", names.join(", ")),
    };
    Ok(format!("{prefix}{} :- {}.\n", atoms(&dependency.head)?, atoms(&dependency.body)?))
}

fn facts(
    path: &Path,
    relation: &str,
    predicate: &str,
    schema: &Schema,
) -> Result<String, Diagnostic> {
    let bad = |line: u64, reason: String| {
        Diagnostic::new(codes::IMPORT, format!("{}, line {line}: {reason}", path.display()))
    };
    let reader =
        csv::ReaderBuilder::new().has_headers(false).from_reader(open_decoded(&Data::file(path))?);
    let mut text = String::new();
    for record in reader.into_records() {
        let record = record.map_err(|error| {
            bad(error.position().map_or(1, csv::Position::line), error.to_string())
        })?;
        let line = record.position().map_or(1, csv::Position::line);
        if let Some(arity) = schema.arity(relation).filter(|&arity| arity != record.len()) {
            return Err(bad(
                line,
                format!("the row has {}, and the schema has {arity}", count(record.len(), "cell")),
            ));
        }
        let values = record
            .iter()
            .enumerate()
            .map(|(column, cell)| schema.value(relation, column, cell))
            .collect::<Result<Vec<Value>, String>>();
        text += &format!(
            "@0 {}.\n",
            spell_atom(predicate, &values.map_err(|reason| bad(line, reason))?)
        );
    }
    Ok(text)
}
