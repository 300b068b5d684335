//! Turns a ChaseBench scenario into a program and a data file.

mod dependencies;
mod file;
mod scenario;
mod schema;
mod table;

use std::ops::Range;
use std::path::{Path, PathBuf};

use elarsc_rules::{RESERVED_WORDS, distinct_names};
use hashbrown::HashMap;

use crate::diagnostics::{Diagnostic, codes};
use dependencies::{Atom, Dependency, Term};
use file::File;
use scenario::{Scenario, stem};
use schema::Schema;

pub(crate) struct Imported {
    pub program: String,
    pub data: String,
}

/// `size` chooses among the scenario's data sets.
pub(crate) fn chasebench(folder: &Path, size: Option<&str>) -> Result<Imported, Vec<Diagnostic>> {
    let scenario = Scenario::find(folder, size).map_err(|error| vec![error])?;
    let read = |paths: &[PathBuf]| {
        paths
            .iter()
            .map(|path| File::read(path))
            .collect::<Result<Vec<File>, _>>()
            .map_err(|error| vec![error])
    };
    let schema = Schema::of(&read(&scenario.schemas)?).map_err(|error| vec![error])?;
    let mut rule_files = read(&scenario.dependencies)?;
    rule_files.sort_by_key(|file| !file.name.contains("st-tgds"));
    let query_files = read(&scenario.queries)?;

    let mut sections = Vec::new();
    let mut errors = Vec::new();
    for file in rule_files.iter().chain(&query_files) {
        let (dependencies, faults) = dependencies::parse(file);
        sections.push((file, dependencies));
        errors.extend(faults);
    }
    if !errors.is_empty() {
        return Err(errors);
    }

    let in_rules = sections
        .iter()
        .flat_map(|(_, dependencies)| dependencies)
        .flat_map(|dependency| dependency.head.iter().chain(&dependency.body));
    let predicates = rename(
        in_rules
            .map(|atom| atom.predicate.to_owned())
            .chain(scenario.tables.iter().map(|path| stem(path))),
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
    for path in &scenario.tables {
        data += &table::facts(path, &stem(path), &predicates[&stem(path)], &schema)
            .map_err(|error| vec![error])?;
    }
    Ok(Imported { program, data })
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
    let in_head = variables(&dependency.head);
    let in_body = variables(&dependency.body);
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
