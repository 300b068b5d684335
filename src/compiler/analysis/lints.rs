//! Warnings about what is allowed, but hardly meant.

use elarsc_rules::{
    self as rules, Dictionary, Expr, LiteralKind, MAX_TIME, PredicateId, RuleSet, Sort, System,
    Term, Time,
};
use hashbrown::HashSet;

use super::{Given, calls, fresh};
use crate::compiler::program::{Literal, NOW, Program, Rule};
use crate::diagnostics::{Diagnostic, codes, count, nearest};

/// Suggestions take time in proportion to the program, and people see only the first few warnings.
const MOST_SUGGESTIONS: usize = 50;

/// `rewritten` has a rule for each of the program's. `of_run` is the horizon of the run that follows, if one does.
pub(super) fn warnings(
    program: &Program,
    rewritten: &RuleSet,
    given: &Given,
    stated: Option<Time>,
    of_run: Option<Time>,
) -> Vec<Diagnostic> {
    let mut warnings: Vec<Diagnostic> = program.rules.iter().flat_map(used_once).collect();
    warnings.extend(never_given(program, given));
    // A timestamp in a rule is no time point until the data has fixed the first.
    if program.clock.tick.is_none() || program.clock.origin.is_some() {
        warnings.extend(program.rules.iter().zip(&rewritten.rules).filter_map(
            |(rule, rewritten)| {
                // That the data is too short for a body is no fault of the rule, but a lost head surprises.
                let lost = || {
                    never_fires(rule, rewritten, of_run)
                        .filter(|warning| warning.code == codes::HEAD_OUTSIDE)
                };
                never_fires(rule, rewritten, stated)
                    .or_else(|| (of_run != stated).then(lost).flatten())
            },
        ));
    }
    warnings.extend(feeds_no_answer(program, rewritten));
    warnings.extend(fresh::warnings(program, given));
    warnings
}

fn used_once(rule: &Rule) -> impl Iterator<Item = Diagnostic> {
    let lonely = rule
        .variables
        .iter()
        .zip(&rule.uses)
        .skip(NOW.index() + 1)
        .filter(|(variable, (_, uses))| *uses == 1 && variable.name != "_");
    lonely.map(|(variable, &(span, _))| {
        // Of two lonely variables that look alike, the later is taken for the slip.
        let others = rule.variables.iter().zip(&rule.uses).filter(|(_, (first, uses))| *uses > 1 || *first < span);
        let meant = nearest(&variable.name, others.map(|(other, _)| other.name.as_str()));
        let help = match (meant, variable.sort) {
            (Some(meant), _) => format!("did you mean `{meant}`?"),
            (None, Sort::Value) => "write `_` if its value does not matter".to_owned(),
            (None, Sort::Time) => "no atom has it as an argument, so it is a time, and any time point will do; `[n] sometime` needs no variable".to_owned(),
        };
        Diagnostic::new(codes::USED_ONCE, format!("`{}` is used only once", variable.name)).label(span, "it connects nothing").help(help)
    })
}

fn never_given(program: &Program, given: &Given) -> Vec<Diagnostic> {
    let heads =
        program.rules.iter().flat_map(|rule| &rule.head).map(|placed| placed.atom.predicate);
    let mut known: HashSet<PredicateId> = heads
        .chain(program.inputs.iter().map(|input| input.predicate))
        .chain(given.predicates.iter().copied())
        .collect();
    let names: Vec<&str> =
        known.iter().map(|&predicate| program.predicate(predicate).name.as_str()).collect();
    let read = program
        .rules
        .iter()
        .chain(&program.question)
        .flat_map(|rule| Literal::walk(&rule.body).map(move |literal| (rule, literal)))
        .flat_map(|place| {
            place.1.atoms().map(move |atom| (atom.predicate, atom.span, Some(place)))
        });
    let shown =
        program.shown.iter().map(|&predicate| (predicate, program.predicate(predicate).span, None));
    let missing = read.chain(shown).filter(|&(predicate, ..)| known.insert(predicate));
    let warn = |(index, (predicate, span, place)): (usize, (PredicateId, _, Option<_>))| {
        let name = &program.predicate(predicate).name;
        let help = match nearest(name, names.iter().copied().filter(|_| index < MOST_SUGGESTIONS)) {
            Some(meant) if given.is_complete || !is_variant(name, meant) => {
                format!("did you mean `{meant}`?")
            }
            _ => given
                .is_complete
                .then(|| "derive it with a rule, or pass its facts with `--data`".to_owned())?,
        };
        let call = place.and_then(|(rule, literal)| calls::advice(program, rule, literal));
        let help = call.filter(|_| given.is_complete).unwrap_or(help);
        Some(
            Diagnostic::new(codes::NEVER_GIVEN, format!("no rule, fact or data gives `{name}`"))
                .label(span, "so this never holds")
                .help(help),
        )
    };
    missing.enumerate().filter_map(warn).collect()
}

/// Names such as `temp1` and `temp2`, or `open` and `opened`, differ on purpose, which only the data can disprove.
fn is_variant(name: &str, other: &str) -> bool {
    name.ends_with(|last: char| last.is_ascii_digit()) || name.len().abs_diff(other.len()) > 1
}

fn never_fires(rule: &Rule, rewritten: &rules::Rule, horizon: Option<Time>) -> Option<Diagnostic> {
    let timeline = horizon.map_or("the timeline, which starts at 0".to_owned(), |horizon| {
        format!("the timeline, which is 0 to {horizon}")
    });
    let never = |span, why: String| {
        Diagnostic::new(codes::NEVER_FIRES, "this rule can never fire")
            .label(span, why)
            .help("correct the condition, or remove the rule")
    };
    let constraints: Vec<&rules::Literal> =
        rewritten.body.iter().filter(|literal| literal.constraint().is_some()).collect();
    let is_contradictory = |count: usize| {
        System::new(constraints[..count].iter().filter_map(|literal| literal.constraint()))
            .up_to(horizon.unwrap_or(MAX_TIME))
            .is_contradictory()
    };
    if !constraints.is_empty() && is_contradictory(constraints.len()) {
        let counts: Vec<usize> = (1..=constraints.len()).collect();
        let span = constraints
            [counts.partition_point(|&count| !is_contradictory(count)).min(constraints.len() - 1)]
        .span;
        return Some(match rule.head.iter().any(|placed| placed.atom.span == span) {
            true => Diagnostic::new(
                codes::HEAD_OUTSIDE,
                "this rule only ever writes outside the timeline, so it derives nothing",
            )
            .label(span, format!("its time is never in {timeline}"))
            .help("correct the time, or make the timeline longer with `#horizon`"),
            false => never(
                span,
                format!("together with what comes before it, this holds nowhere in {timeline}"),
            ),
        });
    }
    let mut dictionary = Dictionary::default();
    rewritten.body.iter().find_map(|literal| match &literal.kind {
        LiteralKind::Not(negated) => {
            let same = rewritten
                .body
                .iter()
                .find(|other| matches!(&negated[..], [only] if only.kind == other.kind))?;
            Some(
                never(literal.span, "this must not hold".to_owned())
                    .label(same.span, "and yet it must"),
            )
        }
        LiteralKind::Compare(
            Expr::Term(Term::Value(left)),
            comparison,
            Expr::Term(Term::Value(right)),
        ) => {
            let (left, right) = (dictionary.intern(left), dictionary.intern(right));
            (!dictionary.holds(left, *comparison, right))
                .then(|| never(literal.span, "this is false".to_owned()))
        }
        _ => None,
    })
}

fn feeds_no_answer(program: &Program, rewritten: &RuleSet) -> Option<Diagnostic> {
    const MOST_LABELS: usize = 3;
    let is_needed = rewritten.needed_predicates();
    let idle: Vec<&Rule> = program
        .rules
        .iter()
        .filter(|rule| !rule.head.iter().any(|placed| is_needed[placed.atom.predicate.index()]))
        .collect();
    let name = &program
        .predicate(idle.first().filter(|_| program.question.is_none())?.head[0].atom.predicate)
        .name;
    let message = if idle.len() == 1 {
        "this rule feeds no answer".to_owned()
    } else {
        format!("{} feed no answer", count(idle.len(), "rule"))
    };
    let warning = idle.iter().take(MOST_LABELS).fold(
        Diagnostic::new(codes::FEEDS_NO_ANSWER, message),
        |warning, rule| {
            warning.label(rule.head[0].atom.span, "nothing that is printed depends on this")
        },
    );
    Some(
        warning
            .help(format!("print it with `#show {name}.`, use it in a query, or remove the rule")),
    )
}
