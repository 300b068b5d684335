//! Explanations as a tree for people, and as JSON.

use serde_json::{Map, Value, json};

use super::explanation::{Application, Choice, Explanation, Reason, Support};

/// A deep proof goes on at this indentation, so that its size stays linear.
const DEEPEST_INDENTATION: usize = 72;
/// Of a longer run under `always`, the tree shows the first and the last.
const MOST_PREMISES: usize = 4;
const MOST_TUPLES: usize = 12;

#[derive(Clone)]
enum Node<'a> {
    Step(usize),
    Support(&'a Support),
    Remark(String),
}

impl Explanation {
    pub fn text(&self) -> String {
        if self.steps.is_empty() {
            return self.failure_text();
        }
        let mut text = String::new();
        let mut is_shown = vec![false; self.steps.len()];
        // Each entry has what stands before its first line, and before the lines below it.
        let mut pending = vec![(Node::Step(0), String::new(), String::new())];
        while let Some((node, first, below)) = pending.pop() {
            let (lines, children) = match node {
                Node::Step(step) => self.step(step, std::mem::replace(&mut is_shown[step], true)),
                Node::Support(support) => (vec![self.support(support)], premises(support)),
                Node::Remark(remark) => (vec![remark], Vec::new()),
            };
            let margin = if children.is_empty() { "  " } else { "│ " };
            text.extend(lines.iter().enumerate().map(|(index, line)| {
                if index == 0 {
                    format!("{first}{line}\n")
                } else {
                    format!("{below}{margin}{line}\n")
                }
            }));
            let below =
                if below.chars().count() > DEEPEST_INDENTATION { "⋮ ".to_owned() } else { below };
            for (index, child) in children.into_iter().rev().enumerate() {
                let (branch, stem) =
                    if index == 0 { ("└─ ", "   ") } else { ("├─ ", "│  ") };
                pending.push((child, format!("{below}{branch}"), format!("{below}{stem}")));
            }
        }
        text.extend(self.choice.iter().map(Choice::remark));
        text
    }

    fn step(&self, step: usize, is_shown: bool) -> (Vec<String>, Vec<Node<'_>>) {
        let fact = &self.steps[step].fact;
        match &self.steps[step].reason {
            Reason::Given { is_timeless: true } => {
                (vec![format!("{fact}  (given, for all time points)")], Vec::new())
            }
            Reason::Given { .. } => (vec![format!("{fact}  (given)")], Vec::new()),
            Reason::Derived { .. } if is_shown => {
                (vec![format!("{fact}  (see above)")], Vec::new())
            }
            Reason::Derived { rule, nulls, literals } => {
                let children = literals.iter().map(|support| {
                    if support.is_plain_atom {
                        Node::Step(support.premises[0])
                    } else {
                        Node::Support(support)
                    }
                });
                (
                    [fact.clone(), format!("by line {}: {}", rule.line, rule.text)]
                        .into_iter()
                        .chain(nulls.iter().cloned())
                        .collect(),
                    children.collect(),
                )
            }
        }
    }

    fn support(&self, support: &Support) -> String {
        let mut tuples: Vec<&str> =
            support.tuples.iter().take(MOST_TUPLES).map(String::as_str).collect();
        tuples.extend((support.tuples.len() > MOST_TUPLES).then_some("…"));
        match &support.saw {
            Some(saw) if tuples.is_empty() => format!("{}  ({saw})", support.literal),
            Some(saw) => format!("{}  ({saw}: {})", support.literal, tuples.join(", ")),
            None if support.times.is_empty() => support.literal.clone(),
            None => {
                format!("{}  (holds at {})", support.literal, self.clock.spell_runs(&support.times))
            }
        }
    }

    fn failure_text(&self) -> String {
        let mut text =
            format!("{} does not hold: it is not given, and no rule derives it\n", self.fact);
        for attempt in &self.attempts {
            text += &format!("\nline {}: {}\n", attempt.rule.line, attempt.rule.text);
            let bindings: Vec<String> = attempt
                .rule
                .bindings
                .iter()
                .map(|(name, value)| format!("{name} = {value}"))
                .collect();
            text += &match &attempt.failing {
                Some(failing) => format!(
                    "  with {}\n  fails at {}\n",
                    bindings.join(", "),
                    self.support(failing)
                ),
                None => "  its head cannot have these values at this time, or would reach outside the timeline\n".to_owned(),
            };
        }
        text
    }

    /// The steps are a flat list that refers to itself by position, since proofs share parts and can be deep.
    pub fn json(&self) -> String {
        let application = |rule: &Application| {
            let bindings: Map<String, Value> =
                rule.bindings.iter().map(|(name, value)| (name.clone(), json!(value))).collect();
            json!({ "line": rule.line, "text": rule.text, "bindings": bindings })
        };
        let support = |support: &Support| {
            let runs: Vec<Value> = support
                .times
                .chunk_by(|a, b| a + 1 == *b)
                .map(|run| json!([run[0], run[run.len() - 1]]))
                .collect();
            json!({ "literal": support.literal, "times": runs, "premises": support.premises, "saw": support.saw, "tuples": support.tuples })
        };
        let steps = self.steps.iter().map(|step| match &step.reason {
            Reason::Given { is_timeless } => json!({ "fact": step.fact, "given": true, "timeless": is_timeless }),
            Reason::Derived { rule, nulls, literals } => {
                json!({ "fact": step.fact, "given": false, "rule": application(rule), "nulls": nulls, "literals": literals.iter().map(support).collect::<Vec<_>>() })
            }
        });
        let attempts = self.attempts.iter().map(|attempt| json!({ "rule": application(&attempt.rule), "fails_at": attempt.failing.as_ref().map(support) }));
        let mut object = json!({ "fact": self.fact, "holds": !self.steps.is_empty(), "steps": steps.collect::<Vec<_>>(), "attempts": attempts.collect::<Vec<_>>() });
        if let Some(choice) = &self.choice {
            object["other_matches"] = json!(choice.others);
        }
        format!("{object}\n")
    }
}

impl Choice {
    fn remark(&self) -> String {
        let pattern = &self.pattern;
        match self.others {
            _ if self.is_no_answer => {
                format!("\nno answer matches {pattern}: a query's row with a null is none\n")
            }
            0 => format!("\nno other fact matches {pattern}\n"),
            1 => format!("\n1 other fact matches {pattern}\n"),
            others => format!("\n{others} other facts match {pattern}\n"),
        }
    }
}

fn premises(support: &Support) -> Vec<Node<'_>> {
    match support.premises[..] {
        [first, .., last] if support.premises.len() > MOST_PREMISES => {
            vec![
                Node::Step(first),
                Node::Remark(format!("… {} more time points", support.premises.len() - 2)),
                Node::Step(last),
            ]
        }
        _ => support.premises.iter().copied().map(Node::Step).collect(),
    }
}
