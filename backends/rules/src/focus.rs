//! Pushes constants down, so that rules derive only what some reader can use.
//!
//! If `path` is read only as `path(a, _)`, its rules get the condition that its first argument is `a`.
//! That may settle what they read in turn. A condition changes no null, since the variables stay.

use crate::{Comparison, Expr, Literal, LiteralKind, Rule, RuleSet, Sort, Term, Value, Var};

/// For each argument of a predicate, the value that all its readers ask for. `None` until one is known.
type Demand = Option<Vec<Option<Value>>>;

impl RuleSet {
    /// The answers of the skolem chase stay the same. Those of the restricted chase need not.
    #[doc(hidden)]
    pub fn focus(&mut self) {
        let reads = |rule| Literal::walk(rule).into_iter().filter_map(Literal::atom);
        let has_constant =
            |rule| reads(rule).any(|atom| atom.args.iter().any(|it| it.var().is_none()));
        if !self.rules.iter().any(|rule| has_constant(&rule.body)) {
            return;
        }
        let mut derived_by = vec![Vec::new(); self.predicates.len()];
        for rule in &self.rules {
            rule.head.iter().for_each(|atom| derived_by[atom.predicate.index()].push(rule));
        }
        let mut demands: Vec<Demand> = vec![None; self.predicates.len()];
        self.outputs.iter().for_each(|output| demands[output.index()] = Some(Vec::new()));
        let mut pending = self.outputs.clone();
        while let Some(predicate) = pending.pop() {
            for rule in &derived_by[predicate.index()] {
                let fixed = fixed(rule, &demands);
                let value = |term: &Term| match term {
                    Term::Value(value) => Some(value.clone()),
                    Term::Var(var) => fixed.iter().find(|it| it.0 == *var).map(|it| it.1.clone()),
                };
                for atom in reads(&rule.body) {
                    let asked = atom.args.iter().map(value).collect();
                    pending.extend(
                        widen(&mut demands[atom.predicate.index()], asked)
                            .then_some(atom.predicate),
                    );
                }
            }
        }
        for rule in &mut self.rules {
            for (var, value) in fixed(rule, &demands) {
                let [left, right] = [Term::Var(var), Term::Value(value)].map(Expr::Term);
                let kind = LiteralKind::Compare(left, Comparison::Equal, right);
                rule.body.push(Literal { kind, span: rule.span });
            }
        }
    }
}

/// Keeps what both ask for, and returns whether that is less than before.
fn widen(demand: &mut Demand, asked: Vec<Option<Value>>) -> bool {
    let Some(known) = demand else { return demand.replace(asked).is_none() };
    let differing =
        known.iter_mut().zip(asked).filter(|(known, asked)| known.is_some() && *known != asked);
    differing.map(|(known, _)| *known = None).count() > 0
}

/// The variables that must have one value for any of a rule's heads to be of use.
fn fixed(rule: &Rule, demands: &[Demand]) -> Vec<(Var, Value)> {
    // A variable that is calculated, or a null, is known only when the work is done.
    let is_read = |var: Var| {
        rule.body.iter().filter_map(Literal::atom).any(|atom| atom.args.contains(&Term::Var(var)))
    };
    let of_heads = rule.head.iter().filter_map(|atom| {
        let asked = atom.args.iter().zip(demands[atom.predicate.index()].as_ref()?);
        let pairs = asked.filter_map(|(term, value)| Some((term.var()?, value.clone()?)));
        Some(
            pairs
                .filter(|&(var, _)| rule.sort(var) == Sort::Value && is_read(var))
                .collect::<Vec<_>>(),
        )
    });
    let mut all = of_heads
        .reduce(|mut all, other| {
            all.retain(|pair| other.contains(pair));
            all
        })
        .unwrap_or_default();
    // If a variable is asked for two values, the rule is of no use, and either will do.
    all.sort_by_key(|(var, _)| var.index());
    all.dedup_by_key(|(var, _)| *var);
    all
}
