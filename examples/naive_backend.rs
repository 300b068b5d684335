//! A small back end, written against the public trait alone: `cargo run --example naive_backend`.
//!
//! It claims no capability, so the compiler hands it flat, positive rules with one head atom. Windows,
//! time and the labels of nulls are none of its concern.

use std::collections::{BTreeMap, BTreeSet};

use elarsc::backend::{
    Answers, Atom, Backend, Batch, Capabilities, Dictionary, Failure, Id, Literal, Problem,
    Request, Rows, Statistics, Term, Var,
};
use elarsc::{Error, Options, Value};

struct Naive;

type Tables = Vec<BTreeSet<Vec<Id>>>;
type Bindings = BTreeMap<Var, Id>;

impl Backend for Naive {
    fn name(&self) -> &str {
        "naive"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::default()
    }

    fn run(
        &self,
        problem: &Problem,
        _: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure> {
        let mut dictionary = problem.dictionary.clone();
        let mut tables: Tables = vec![BTreeSet::new(); problem.rules.predicates.len()];
        for batch in problem.facts.batches() {
            tables[batch.predicate.index()].extend(batch.rows.iter().map(<[Id]>::to_vec));
        }

        // The skolem chase: one null for each rule, existential variable and value of the frontier.
        let mut nulls = BTreeMap::new();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (number, rule) in problem.rules.rules.iter().enumerate() {
                let atoms = rule.body.iter().filter_map(Literal::atom);
                for mut bindings in atoms.fold(vec![Bindings::new()], |found, atom| {
                    join(&found, atom, &tables, &mut dictionary)
                }) {
                    let frontier: Vec<Id> =
                        rule.frontier().iter().map(|var| bindings[var]).collect();
                    for &var in rule.existentials() {
                        let fresh = Value::Null(format!("naive{}", nulls.len()));
                        bindings.insert(
                            var,
                            *nulls
                                .entry((number, var, frontier.clone()))
                                .or_insert_with(|| dictionary.intern(&fresh)),
                        );
                    }
                    let row = rule.head[0]
                        .args
                        .iter()
                        .filter_map(|term| value(term, &bindings, &mut dictionary))
                        .collect();
                    changed |= tables[rule.head[0].predicate.index()].insert(row);
                }
            }
        }

        for &predicate in &problem.rules.outputs {
            let rows = &tables[predicate.index()];
            let cells: Vec<Id> = rows.iter().flatten().copied().collect();
            answers.accept(
                &[Batch { time: None, predicate, rows: Rows::new(&cells, rows.len()) }],
                &dictionary,
            )?;
        }
        Ok(Statistics::default())
    }
}

fn value(term: &Term, bindings: &Bindings, dictionary: &mut Dictionary) -> Option<Id> {
    match term {
        Term::Var(var) => bindings.get(var).copied(),
        Term::Value(constant) => Some(dictionary.intern(constant)),
    }
}

fn join(
    found: &[Bindings],
    atom: &Atom,
    tables: &Tables,
    dictionary: &mut Dictionary,
) -> Vec<Bindings> {
    let pairs = found
        .iter()
        .flat_map(|bindings| tables[atom.predicate.index()].iter().map(move |row| (bindings, row)));
    let extend = |(bindings, row): (&Bindings, &Vec<Id>)| {
        let fits =
            atom.args.iter().zip(row).all(|(term, &id)| {
                value(term, bindings, dictionary).is_none_or(|known| known == id)
            });
        let new = atom.args.iter().zip(row).filter_map(|(term, &id)| Some((term.var()?, id)));
        fits.then(|| bindings.clone().into_iter().chain(new).collect())
    };
    pairs.filter_map(extend).collect()
}

fn main() -> Result<(), Error> {
    let program = elarsc::compile("conveyor.lars", include_str!("conveyor.lars"))?;
    let outcome = program.run_on(&Naive, &[], &Options::default())?;
    assert_eq!(outcome.facts, program.run(&[], &Options::default())?.facts);
    outcome.facts.iter().for_each(|fact| println!("{fact}"));
    Ok(())
}

#[test]
fn it_agrees_with_the_built_in_chase() {
    main().unwrap();
}
