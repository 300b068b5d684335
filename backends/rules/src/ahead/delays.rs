//! How late each predicate must be computed.

use crate::{
    Linear, Literal, PredicateId, Relation, Rule, RuleSet, Sort, Span, System, Time, Timing, Var,
    dependencies, distinct,
};

/// The look-ahead of each predicate, through any chain of rules.
#[derive(Clone, Debug)]
pub struct Lookahead {
    delays: Vec<Time>,
    /// That of the outputs.
    pub lag: Time,
}

/// `head` needs `read`, or else to know whether the timeline goes on, up to this far ahead.
struct Need {
    head: PredicateId,
    read: Option<PredicateId>,
    ahead: Option<i128>,
    place: (Span, Span),
}

impl Lookahead {
    /// The error is a rule and its literal that look ahead without bound. `rules` must be pruned.
    pub fn of(rules: &RuleSet) -> Result<Lookahead, (Span, Span)> {
        let mut delays = vec![0; rules.predicates.len()];
        let needs = if Timing::of(&rules.rules).is_forward() { Vec::new() } else { needs(rules) };
        // A longest path has each predicate once, so a later gain comes from a cycle.
        for round in 0.. {
            let mut gain = None;
            for need in &needs {
                let known = need.read.map_or(0, |read| delays[read.index()]);
                let delay = (i128::from(known) + need.ahead.ok_or(need.place)?).max(0);
                let delay = Time::try_from(delay).map_err(|_| need.place)?;
                if delay > delays[need.head.index()] {
                    delays[need.head.index()] = delay;
                    gain = gain.filter(|_| need.ahead <= Some(0)).or(Some(need.place));
                }
            }
            match gain {
                Some(place) if round > delays.len() => return Err(place),
                Some(_) => {}
                None => break,
            }
        }
        let lag = rules.outputs.iter().map(|output| delays[output.index()]).max().unwrap_or(0);
        Ok(Lookahead { delays, lag })
    }

    pub(super) fn delay(&self, predicate: PredicateId) -> Time {
        // What was added since looks nowhere.
        self.delays.get(predicate.index()).copied().unwrap_or(0)
    }

    /// That of any predicate.
    pub fn greatest(&self) -> Time {
        self.delays.iter().copied().max().unwrap_or(0)
    }
}

fn needs(rules: &RuleSet) -> Vec<Need> {
    let reads = dependencies(rules).into_iter().map(|step| Need {
        head: step.head,
        read: Some(step.read.predicate),
        ahead: step.read.lag.least.map(|least| -least),
        place: (step.rule, step.read.span),
    });
    let mut needs: Vec<Need> = reads.collect();
    for rule in &rules.rules {
        add_times(rule, &rule.body, &Frame::default(), &mut needs);
    }
    needs
}

fn add_times(rule: &Rule, body: &[Literal], outer: &Frame, needs: &mut Vec<Need>) {
    let (frame, times) = outer.enter(rule, body);
    for time in times {
        let literal = body.iter().find(|literal| literal.outer_vars().contains(&time));
        let place = (rule.span, literal.map_or(rule.span, |literal| literal.span));
        needs.extend(rule.head.iter().map(|head| Need {
            head: head.predicate,
            read: None,
            ahead: head.time.and_then(|written| frame.ahead(time, written)),
            place,
        }));
    }
    let nested = body.iter().map(Literal::nested).filter(|nested| !nested.is_empty());
    nested.for_each(|nested| add_times(rule, nested, &frame, needs));
}

/// What a conjunction and those around it say about times.
#[derive(Clone, Default)]
pub(super) struct Frame {
    vars: Vec<Var>,
    system: System,
}

impl Frame {
    /// The frame inside a conjunction, and those of its own times that may pass the horizon. A time
    /// that is an atom's argument was checked when that atom was derived.
    pub fn enter(&self, rule: &Rule, body: &[Literal]) -> (Frame, Vec<Var>) {
        let mut frame = self.clone();
        let constraints = || body.iter().filter_map(Literal::constraint);
        constraints().for_each(|constraint| frame.system.add(constraint));
        let written: Vec<Var> = rule.head.iter().filter_map(|atom| atom.time).collect();
        let head = rule.head.iter().flat_map(|atom| atom.vars());
        let own = distinct(body.iter().flat_map(Literal::outer_vars).chain(head));
        frame.vars.extend(&own);

        let atoms = body.iter().filter_map(Literal::atom);
        let carried: Vec<Var> =
            atoms.flat_map(|atom| atom.args.iter().filter_map(|arg| arg.var())).collect();
        // The rewriting counts with such times, and no count is greater than its own time point.
        let is_count = |var: Var| {
            written.iter().all(|&written| frame.ahead(var, written).is_none())
                && constraints().any(|equation| {
                    equation.relation == Relation::Zero
                        && equation.sum.coefficient(var) != 0
                        && equation.sum.vars().all(|other| other == var || carried.contains(&other))
                })
        };
        let is_open = |var: &Var| {
            rule.sort(*var) == Sort::Time
                && !self.vars.contains(var)
                && (written.contains(var) || !carried.contains(var) && !is_count(*var))
        };
        let times = own.iter().copied().filter(is_open).collect();
        (frame, times)
    }

    /// How far `time` can be after `written`, if that is bounded.
    pub fn ahead(&self, time: Var, written: Var) -> Option<i128> {
        self.system.range(&(Linear::from(time) - written)).map_or(Some(0), |(_, most)| most)
    }
}
