//! The rewriting of the paper's section 3.
//!
//! `box_p(X, N, C)` says that `[N] always p(X)` holds at `C`, and `at_p(X, N, T, C)` that
//! `[N] @T p(X)` does. `C`, the current time, is the atom's time and the variable `now`.

use elarsc_rules::{
    Atom, Constraint, Linear, Literal, LiteralKind, PredicateId, Rule, RuleSet, Sort, Term, Time,
    Var, WindowKind,
};

use super::Timeline;
use super::builder::{Access, Builder, Encoding, rewrite_rules, signature};
use crate::compiler::program::{self, NOW, Program};

#[derive(Clone, Copy)]
struct Auxiliary {
    boxed: PredicateId,
    at: PredicateId,
}

struct Paper {
    of_predicate: Vec<Auxiliary>,
    top: Auxiliary,
}

pub(super) fn rewrite(program: &Program, timeline: Timeline, outputs: &[PredicateId]) -> RuleSet {
    let timeline = timeline.numbered_by(program.clock);
    let mut rules = signature(program, outputs);
    let sources = rules.predicates.clone();

    // Step 2: two auxiliary predicates for each predicate, and for ⊤.
    let mut auxiliary = |name: &str, arity: usize| Auxiliary {
        boxed: rules.add_predicate(format!("box_{name}"), arity + 1),
        at: rules.add_predicate(format!("at_{name}"), arity + 2),
    };
    let of_predicate =
        sources.iter().map(|predicate| auxiliary(&predicate.name, predicate.arity)).collect();
    let paper = Paper { of_predicate, top: auxiliary("true", 0) };

    // Steps 1, 3 and 4.
    for mut rule in rewrite_rules(program, timeline, &paper) {
        rule.variables[NOW.index()].name = "C".to_owned();
        if !rule.body.iter().filter_map(Literal::atom).any(|atom| atom.time == Some(NOW)) {
            rule.body.push(atom(paper.top.boxed, &[], [size(0)], NOW).into());
        }
        rules.rules.push(rule);
    }

    // Step 5. Sizes are time terms, so `m` is cut to the timeline, as the windows themselves were.
    let largest = largest_window(program).min(timeline.horizon());
    let (top, c) = Scheme::new("step 5: true holds at every time point", 0).time("C");
    rules.rules.push(
        top.rule(atom(paper.top.boxed, &[], [size(0)], c), [Constraint::at_most(0, c).into()]),
    );
    rules.rules.extend(window_rules("true", 0, paper.top, largest));
    for (predicate, &auxiliary) in sources.iter().zip(&paper.of_predicate) {
        rules.rules.extend(window_rules(&predicate.name, predicate.arity, auxiliary, largest));
    }

    // The stream and the answers are in terms of the program's predicates.
    for (index, (predicate, auxiliary)) in sources.iter().zip(&paper.of_predicate).enumerate() {
        // No rule speaks of it, and a stream may yet give it facts of any length.
        if program.predicates[index].arity.is_none() {
            continue;
        }
        let (scheme, c) =
            Scheme::new(format!("the stream's facts for {}", predicate.name), predicate.arity)
                .time("C");
        let boxed = atom(auxiliary.boxed, &scheme.values, [size(0)], c);
        let plain = atom(PredicateId::new(index), &scheme.values, [], c);
        if !program.predicates[index].is_query {
            rules.rules.push(scheme.rule(boxed.clone(), [plain.clone().into()]));
        }
        if outputs.contains(&plain.predicate) {
            let mut answer = scheme.rule(plain, [boxed.into()]);
            answer.comment = format!("the answers for {}", predicate.name);
            rules.rules.push(answer);
        }
    }
    rules
}

impl Encoding for Paper {
    fn read(&self, builder: &mut Builder, access: Access, read: Option<&program::Atom>) {
        let (Auxiliary { boxed, at }, args) = match read {
            Some(atom) => (self.of_predicate[atom.predicate.index()], &atom.args[..]),
            None => (self.top, &[][..]),
        };
        let rewritten = match access {
            // Step 1: `[n] sometime` is `[n] @T` for a fresh T.
            Access::Window(WindowKind::Sometime, n, end) => {
                atom(at, args, [size(n), Term::Var(builder.fresh_time())], end)
            }
            // Step 3.
            Access::At(time) => atom(boxed, args, [size(0)], time),
            Access::Window(WindowKind::Always, n, end) => atom(boxed, args, [size(n)], end),
            Access::Within(n, time) => atom(at, args, [size(n), Term::Var(time)], NOW),
        };
        builder.add(LiteralKind::Atom(rewritten));
    }

    fn write(&self, head: &program::Atom, time: Var) -> Atom {
        atom(self.of_predicate[head.predicate.index()].boxed, &head.args, [size(0)], time)
    }
}

/// The five auxiliary rules that each predicate gets; the sixth is the one for ⊤.
fn window_rules(
    name: &str,
    arity: usize,
    Auxiliary { boxed, at }: Auxiliary,
    largest: Time,
) -> [Rule; 5] {
    let (scheme, [n, next_n, c, next_c, t, i]) =
        Scheme::new(format!("step 5: windows over {name}"), arity)
            .times(["N", "N1", "C", "C1", "T", "I"]);
    let x = &scheme.values;
    let boxed = |n: Term, c: Var| atom(boxed, x, [n], c);
    let at = |n: Term, t: Var, c: Var| atom(at, x, [n, Term::Var(t)], c);
    let one_larger = || Literal::from(Constraint::equal(next_n, Linear::from(n) + 1));
    let at_most_m = || Literal::from(Constraint::at_most(next_n, i128::from(largest)));
    let later_by = |step: Linear| Literal::from(Constraint::equal(next_c, step + c));
    [
        // At time 0 every window is one point.
        scheme.rule(
            boxed(size(largest), c),
            [boxed(size(0), c).into(), Constraint::equal(c, 0).into()],
        ),
        // What holds throughout a window holds throughout a smaller one.
        scheme.rule(boxed(Term::Var(n), c), [boxed(Term::Var(next_n), c).into(), one_larger()]),
        // A run grows by one point.
        scheme.rule(
            boxed(Term::Var(next_n), next_c),
            [
                boxed(Term::Var(n), c).into(),
                one_larger(),
                at_most_m(),
                later_by(1.into()),
                boxed(size(0), next_c).into(),
            ],
        ),
        // What holds now is in the window of size 0.
        scheme.rule(at(size(0), c, c), [boxed(size(0), c).into()]),
        // It is in the next larger window, now and one point later.
        scheme.rule(
            at(Term::Var(next_n), t, next_c),
            [
                at(Term::Var(n), t, c).into(),
                at_most_m(),
                one_larger(),
                Constraint::at_most(i, 1).into(),
                later_by(i.into()),
            ],
        ),
    ]
}

fn largest_window(program: &Program) -> Time {
    let literals = program
        .rules
        .iter()
        .chain(&program.question)
        .flat_map(|rule| program::Literal::walk(&rule.body));
    let sizes = literals.filter_map(|literal| literal.temporal()?.when.size());
    sizes.max().unwrap_or(0)
}

fn size(size: Time) -> Term {
    Term::Value((size as i64).into())
}

fn atom<const N: usize>(
    predicate: PredicateId,
    values: &[Term],
    times: [Term; N],
    time: Var,
) -> Atom {
    Atom { predicate, args: values.iter().cloned().chain(times).collect(), time: Some(time) }
}

/// The variables of a generated rule over one predicate.
struct Scheme {
    rule: Rule,
    values: Vec<Term>,
}

impl Scheme {
    fn new(comment: impl Into<String>, arity: usize) -> Scheme {
        let mut rule = Rule::default();
        rule.comment = comment.into();
        let values = (1..=arity)
            .map(|index| Term::Var(rule.variable(format!("X{index}"), Sort::Value)))
            .collect();
        Scheme { rule, values }
    }

    fn times<const N: usize>(mut self, names: [&str; N]) -> (Scheme, [Var; N]) {
        let times = names.map(|name| self.rule.variable(name, Sort::Time));
        (self, times)
    }

    fn time(self, name: &str) -> (Scheme, Var) {
        let (scheme, [time]) = self.times([name]);
        (scheme, time)
    }

    fn rule<const N: usize>(&self, head: Atom, body: [Literal; N]) -> Rule {
        self.rule.helper(vec![head], body.into())
    }
}
