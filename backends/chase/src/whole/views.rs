//! Takes out the windows. Each becomes a *view*, a predicate that holds where the window does, or a
//! range of times to look up.

use elarsc_rules::{
    Atom, Constraint, Linear, Literal, LiteralKind, PredicateId, Rule, RuleSet, Sort, Time, Var,
    Window, WindowKind,
};

/// A view of `sometime` has a row for each covered time point, so large ones are better looked up.
const LARGEST_CHEAP_VIEW: Time = 64;

#[derive(Clone, Copy, Debug)]
pub struct View {
    pub of: PredicateId,
    pub kind: WindowKind,
    pub size: Time,
    pub predicate: PredicateId,
}

/// Returns the views. The rule that defines each is added after all others, in the same order.
pub fn extract_views(rules: &mut RuleSet) -> Vec<View> {
    let mut views = Vec::new();
    let mut all = std::mem::take(&mut rules.rules);
    for rule in &mut all {
        if Literal::walk(&rule.body)
            .iter()
            .any(|literal| matches!(literal.kind, LiteralKind::Window(_)))
        {
            let mut body = std::mem::take(&mut rule.body);
            Extractor { rules, rule, views: &mut views }.conjunction(&mut body, false);
            rule.body = body;
        }
    }
    all.extend(views.iter().map(|view| definition(view, rules.predicate(view.of).arity)));
    rules.rules = all;
    views
}

fn definition(view: &View, arity: usize) -> Rule {
    let mut rule = Rule::default();
    let args: Vec<Var> = (0..arity).map(|_| rule.variable("X", Sort::Value)).collect();
    let time = Some(rule.variable("now", Sort::Time));
    rule.head.push(Atom::over(view.predicate, &args, time));
    rule.body.push(
        LiteralKind::Window(Window {
            kind: view.kind,
            size: view.size,
            atom: Atom::over(view.of, &args, time),
        })
        .into(),
    );
    rule
}

struct Extractor<'a> {
    rules: &'a mut RuleSet,
    rule: &'a mut Rule,
    views: &'a mut Vec<View>,
}

impl Extractor<'_> {
    fn conjunction(&mut self, body: &mut Vec<Literal>, is_nested: bool) {
        // With nothing else to start from, a join would list all covered time points anyway.
        let is_looked_up =
            is_nested || body.iter().any(|literal| matches!(literal.kind, LiteralKind::Atom(_)));
        let mut constraints = Vec::new();
        for literal in body.iter_mut() {
            if let Some(nested) = literal.nested_mut() {
                self.conjunction(nested, true);
            }
            let LiteralKind::Window(Window {
                kind,
                size,
                atom: atom @ Atom { time: Some(end), .. },
            }) = literal.kind.clone()
            else {
                continue;
            };
            literal.kind = LiteralKind::Atom(
                if kind == WindowKind::Sometime && size > LARGEST_CHEAP_VIEW && is_looked_up {
                    let time = self.rule.variable("T", Sort::Time);
                    constraints.extend([
                        Constraint::at_most(time, end),
                        Constraint::at_most(end, Linear::from(time) + i128::from(size)),
                    ]);
                    Atom { time: Some(time), ..atom }
                } else {
                    Atom { predicate: self.view(atom.predicate, kind, size), ..atom }
                },
            );
        }
        body.extend(constraints.into_iter().map(Literal::from));
    }

    fn view(&mut self, of: PredicateId, kind: WindowKind, size: Time) -> PredicateId {
        let known =
            self.views.iter().find(|view| (view.of, view.kind, view.size) == (of, kind, size));
        known.map(|view| view.predicate).unwrap_or_else(|| {
            let predicate = self.rules.add_predicate("view", self.rules.predicate(of).arity);
            self.views.push(View { of, kind, size, predicate });
            predicate
        })
    }
}
