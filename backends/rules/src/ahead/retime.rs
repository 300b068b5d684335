//! Moves each predicate to its own, later timeline.

use super::delays::{Frame, Lookahead};
use crate::{
    Atom, Constraint, Linear, Literal, LiteralKind, PredicateId, Rule, RuleSet, Sort, Time, Var,
    WindowKind,
};

/// How rules tell the time points of the real timeline from those that only shifted atoms use.
#[derive(Clone, Copy)]
pub(super) enum End {
    At(Time),
    /// This predicate is given up to the end, wherever that turns out to be.
    While(PredicateId),
}

pub(super) struct Retimer<'a> {
    rules: &'a mut RuleSet,
    lookahead: &'a Lookahead,
    end: End,
    /// Where each predicate is computed. An output keeps its id for the facts as they are handed over.
    homes: Vec<PredicateId>,
}

/// Where a predicate is once the rules are retimed.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Where its given facts go.
    pub inlet: PredicateId,
    /// Where it is computed, and how late.
    pub home: PredicateId,
    pub delay: Time,
}

/// Makes rules forward, and returns the place of each predicate.
pub(super) fn retime(
    rules: &mut RuleSet,
    lookahead: &Lookahead,
    end: End,
    with_input: &[PredicateId],
) -> Vec<Place> {
    let originals = std::mem::take(&mut rules.rules);
    let homes = rules.predicate_ids().collect();
    let mut retimer = Retimer { rules, lookahead, end, homes };
    for output in retimer.rules.outputs.clone() {
        let rest = lookahead.lag - lookahead.delay(output);
        if rest > 0 {
            retimer.homes[output.index()] = retimer.source_of(output, rest);
        }
    }
    let mut inlets = retimer.homes.clone();
    for &input in with_input.iter().filter(|&&input| lookahead.delay(input) > 0) {
        let home = retimer.homes[input.index()];
        inlets[input.index()] = retimer.source_of(home, lookahead.delay(input));
    }
    for mut rule in originals {
        let mut body = std::mem::take(&mut rule.body);
        retimer.conjunction(&mut rule, &mut body, &Frame::default());
        let mut head = std::mem::take(&mut rule.head);
        let mut shifted = Vec::new();
        head.iter_mut().for_each(|atom| retimer.shift(atom, &mut rule, &mut body, &mut shifted));
        retimer.rules.rules.push(Rule { head, body, ..rule });
    }
    let place = |(index, (inlet, home))| Place {
        inlet,
        home,
        delay: lookahead.delay(PredicateId::new(index)),
    };
    inlets.into_iter().zip(retimer.homes).enumerate().map(place).collect()
}

/// A rule without literals, and its variables: a row, and two times.
fn scheme(arity: usize) -> (Rule, Vec<Var>, Var, Var) {
    let mut rule = Rule::default();
    let row = (0..arity).map(|_| rule.variable("X", Sort::Value)).collect();
    let [now, then] = ["Now", "Then"].map(|name| rule.variable(name, Sort::Time));
    (rule, row, now, then)
}

fn later(now: Var, then: Var, distance: Time) -> Literal {
    Constraint::equal(now, Linear::from(then) + i128::from(distance)).into()
}

impl Retimer<'_> {
    fn twin(&mut self, predicate: PredicateId) -> (PredicateId, usize) {
        let original = self.rules.predicate(predicate).clone();
        (self.rules.add_predicate(original.name, original.arity), original.arity)
    }

    /// A new predicate, whose facts are those of `target` this much later.
    fn source_of(&mut self, target: PredicateId, delay: Time) -> PredicateId {
        let (source, arity) = self.twin(target);
        let (rule, row, now, then) = scheme(arity);
        let body = vec![Atom::over(source, &row, Some(then)).into(), later(now, then, delay)];
        self.rules.rules.push(rule.helper(vec![Atom::over(target, &row, Some(now))], body));
        source
    }

    fn conjunction(&mut self, rule: &mut Rule, body: &mut Vec<Literal>, outer: &Frame) {
        let (frame, times) = outer.enter(rule, body);
        let written: Vec<Var> = rule.head.iter().filter_map(|atom| atom.time).collect();
        let (mut added, mut shifted) = (Vec::new(), Vec::new());
        for literal in body.iter_mut() {
            match &mut literal.kind {
                LiteralKind::Atom(atom) => self.shift(atom, rule, &mut added, &mut shifted),
                LiteralKind::Window(window) => {
                    let delay = self.lookahead.delay(window.atom.predicate);
                    self.shift(&mut window.atom, rule, &mut added, &mut shifted);
                    if window.kind == WindowKind::Always && delay > 0 {
                        let predicate = self.always(window.atom.predicate, window.size, delay);
                        literal.kind = LiteralKind::Atom(Atom { predicate, ..window.atom.clone() });
                    }
                }
                _ => {}
            }
            literal
                .nested_mut()
                .into_iter()
                .for_each(|inner| self.conjunction(rule, inner, &frame));
        }
        let may_pass = |time: &Var| {
            written.contains(time)
                || written.iter().all(|&other| frame.ahead(*time, other).is_none_or(|by| by > 0))
        };
        added.extend(times.into_iter().filter(may_pass).map(|time| match self.end {
            End::At(horizon) => Literal::from(Constraint::at_most(time, i128::from(horizon))),
            End::While(open) => Atom::over(open, &[], Some(time)).into(),
        }));
        body.extend(added);
    }

    /// `known` has the variables that stand for a time and a delay already.
    fn shift(
        &self,
        atom: &mut Atom,
        rule: &mut Rule,
        body: &mut Vec<Literal>,
        known: &mut Vec<((Var, Time), Var)>,
    ) {
        let delay = self.lookahead.delay(atom.predicate);
        atom.predicate = self.homes[atom.predicate.index()];
        let Some(time) = atom.time.filter(|_| delay > 0) else { return };
        let found = known.iter().find(|(key, _)| *key == (time, delay)).map(|&(_, var)| var);
        atom.time = Some(found.unwrap_or_else(|| {
            let late = rule.variable("Late", Sort::Time);
            body.push(later(late, time, delay));
            known.push(((time, delay), late));
            late
        }));
    }

    /// `always` over a predicate whose timeline begins at `start`, where the window is cut.
    fn always(&mut self, of: PredicateId, size: Time, start: Time) -> PredicateId {
        let ((result, arity), (unbroken, _)) = (self.twin(of), self.twin(of));
        let (rule, row, now, then) = scheme(arity);
        let at = |predicate, time| Atom::over(predicate, &row, Some(time));
        let window = crate::Window { kind: WindowKind::Always, size, atom: at(of, now) };
        let holds = Literal::from(at(of, now));
        let rules = [
            (result, vec![LiteralKind::Window(window).into()]),
            (result, vec![at(unbroken, now).into()]),
            (unbroken, vec![holds.clone(), Constraint::equal(now, i128::from(start)).into()]),
            (unbroken, vec![holds, at(unbroken, then).into(), later(now, then, 1)]),
        ];
        self.rules.rules.extend(rules.map(|(head, body)| rule.helper(vec![at(head, now)], body)));
        result
    }
}
