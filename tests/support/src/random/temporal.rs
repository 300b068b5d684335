//! The parts of random programs that `Shape::is_temporal` adds.

use super::maker::{COMPARISONS, Maker, PREDICATES};

pub(super) const TEXTS: &[&str] = &["ab", "\"12\"", "\"É 2.5\"", "2"];
const PATTERNS: [&str; 5] = ["\"^a\"", "\"[0-9]+\"", "\"(?i)b$\"", "\"(.) \"", "\"^.$\""];

impl Maker {
    /// Now and then in a temporal program. In any other, it draws no random number.
    pub(super) fn goes_temporal(&mut self, chances: u8) -> bool {
        self.shape.is_temporal && self.one_in(chances)
    }

    fn bounds(&mut self) -> (u64, u64) {
        let near = self.amount();
        (near, near + self.amount())
    }

    fn past_window(&mut self) -> String {
        let (near, far) = self.bounds();
        match self.random.u8(0..8) {
            0 | 1 => format!("[{far}]"),
            2..5 => format!("[{near}..{far}]"),
            5 | 6 => "[*]".to_owned(),
            _ => format!("[{near}..*]"),
        }
    }

    fn future_window(&mut self) -> String {
        let (near, far) = self.bounds();
        if self.one_in(2) { format!("[+{far}]") } else { format!("[+{near}..+{far}]") }
    }

    /// Without names to bind, the time is one that the rule has already.
    fn reading(&mut self, times: &[&str]) -> String {
        match self.random.u8(0..5) {
            0 | 1 => "always".to_owned(),
            2 | 3 => "sometime".to_owned(),
            _ if times.is_empty() || self.one_in(6) => format!("@{}", self.bound_time()),
            _ => format!("@{}", self.binding_time(times)),
        }
    }

    /// An argument that binds nothing.
    fn tested_value(&mut self) -> String {
        match self.random.u8(0..10) {
            0..3 => "_".to_owned(),
            3 => self.expression(1),
            _ => self.bound_value(),
        }
    }

    /// An atom, and the named variables among its arguments. It binds some of `names`, if any.
    fn subject(&mut self, predicates: usize, names: &[&str]) -> (String, Vec<String>) {
        let predicate = self.random.usize(..predicates).min(self.random.usize(..predicates + 2));
        let (computed, mut variables) = (self.expression(1), Vec::new());
        let atom = self.atom(predicate, |maker| {
            let arg = match names {
                [] => maker.tested_value(),
                _ if maker.one_in(12) => computed.clone(),
                _ => maker.binding_value(names),
            };
            if maker.values.contains(&arg) && !variables.contains(&arg) {
                variables.push(arg.clone());
            }
            arg
        });
        (atom, variables)
    }

    fn subject_or_true(&mut self, predicates: usize, names: &[&str]) -> String {
        if self.one_in(20) { "true".to_owned() } else { self.subject(predicates, names).0 }
    }

    fn left_side(&mut self, predicates: usize) -> String {
        if self.one_in(2) {
            let predicates = predicates.min(self.lower_predicates());
            format!("not {}", self.subject_or_true(predicates, &[]))
        } else {
            self.subject_or_true(predicates, &[])
        }
    }

    /// A literal with a temporal operator. It binds nothing if there are no names to bind.
    pub(super) fn temporal(
        &mut self,
        predicates: usize,
        values: &[&str],
        times: &[&str],
    ) -> String {
        let lower = predicates.min(self.lower_predicates());
        // A cycle that looks ahead does so without bound.
        let ahead = if self.is_forward { lower } else { predicates };
        let period = 1 + self.amount();
        match self.random.u8(0..20) {
            0..3 => {
                let (window, reading) = (self.past_window(), self.reading(times));
                format!("{window} {reading} {}", self.subject_or_true(predicates, values))
            }
            3..6 => {
                let (window, reading) = (self.future_window(), self.reading(times));
                format!("{window} {reading} {}", self.subject_or_true(ahead, values))
            }
            6 | 7 => {
                let reading = self.reading(times);
                format!("[this {period}] {reading} {}", self.subject_or_true(predicates, values))
            }
            8..11 => {
                let (reading, (atom, mut keys)) =
                    (self.reading(times), self.subject(lower, values));
                keys.retain(|_| self.random.bool());
                let by = if keys.is_empty() { "" } else { " by " };
                format!("[last {period}{by}{}] {reading} {atom}", keys.join(", "))
            }
            11..15 => {
                let (window, right) =
                    (self.past_window(), self.subject_or_true(predicates, values));
                format!("{window} {} since {right}", self.left_side(predicates))
            }
            15..18 => {
                let (window, right) = (self.future_window(), self.subject_or_true(ahead, values));
                format!("{window} {} until {right}", self.left_side(ahead))
            }
            18 => format!("every {period}"),
            _ => format!("@(now + {period}) {}", self.subject_or_true(ahead, values)),
        }
    }

    /// A positive literal, and any constraint that goes with it.
    pub(super) fn temporal_positive(
        &mut self,
        predicates: usize,
        values: &[&str],
        times: &[&str],
    ) -> Vec<String> {
        if !self.one_in(20) {
            return vec![self.temporal(predicates, values, times)];
        }
        let predicates = predicates.min(self.lower_predicates());
        let ((atom, _), time) = (self.subject(predicates, values), self.binding_time(times));
        vec![format!("@{time} {atom}"), format!("{time} <= now + {}", self.amount())]
    }

    /// It comes last, so that it can read what calculations and aggregates have bound.
    pub(super) fn temporal_test(&mut self) -> String {
        match self.random.u8(0..6) {
            0 | 1 => self.temporal(self.level + 1, &["X", "Y", "Z"], &["T", "U"]),
            2 => format!("every {}", 1 + self.amount()),
            3 if !self.values.is_empty() => {
                let text = self.operand("ab", 1);
                format!("{text} {} {}", self.pick(&["~", "!~"]), self.pick(&PATTERNS))
            }
            4 => {
                let (left, right) = (self.braces(), self.operand("2", 0));
                format!("{left} {} {right}", self.pick(&COMPARISONS))
            }
            _ => {
                let value = match self.random.u8(0..4) {
                    0 => format!("{} - {}", self.braces(), self.braces()),
                    1 => format!("max({}, {})", self.braces(), self.operand("1", 0)),
                    _ => self.call(1),
                };
                format!("{} = {value}", self.result())
            }
        }
    }

    /// A variable, or failing that a constant of the right kind, or an expression.
    fn operand(&mut self, constant: &str, depth: u8) -> String {
        if self.values.is_empty() {
            constant.to_owned()
        } else if depth > 0 && self.one_in(4) {
            self.call(depth - 1)
        } else {
            self.pick(&self.values.clone())
        }
    }

    /// It binds nothing, and is a value whatever it is compared with.
    pub(super) fn expression(&mut self, depth: u8) -> String {
        if self.values.is_empty() || self.one_in(2) {
            return self.call(depth);
        }
        let (left, right) = (self.operand("1", depth), self.operand("2", 0));
        match self.random.u8(0..5) {
            0 => format!("-{left}"),
            1 => format!("{left} {} {right}", self.pick(&["+", "-", "*", "/"])),
            _ => format!("{left} {}", self.pick(&["+ 1", "- 1", "* 2", "/ 2"])),
        }
    }

    fn call(&mut self, depth: u8) -> String {
        let (number, other) = (self.operand("2.5", depth), self.operand("2", 0));
        let text = self.operand("\"12\"", depth);
        match self.random.u8(0..16) {
            0..3 => format!("{}({number})", self.pick(&["abs", "floor", "ceil", "round", "sqrt"])),
            3 => format!("round({number} * 2.5, {})", self.pick(&["0", "1", "-1", &*other])),
            4 | 5 => format!("mod({number}, {})", self.pick(&["2", "-2", "1.5", &*other])),
            6 => format!("{}({number}, {other})", self.pick(&["min", "max"])),
            7 => format!("{}(1, {number}, {other})", self.pick(&["min", "max"])),
            8 => format!("pow({number}, {})", self.pick(&["0", "2", "-1", &*other])),
            9 | 10 => format!("{}({text})", self.pick(&["lower", "upper", "length", "parse"])),
            // Cut, so that recursion cannot make texts without end.
            11 | 12 => format!("substring(concat({text}, {other}), {}, 3)", self.pick(&["1", "2"])),
            13 => format!("substring({text}, {other}, {})", self.pick(&["0", "1", &*other])),
            14 => format!("extract({text}, {})", self.pick(&PATTERNS)),
            _ => format!("mod(number({}), 3)", self.bound_time()),
        }
    }

    pub(super) fn computed_head_value(&mut self) -> String {
        if self.one_in(4) { self.braces() } else { self.expression(1) }
    }

    pub(super) fn temporal_head_time(&mut self) -> String {
        let (near, far) = self.bounds();
        match self.random.u8(0..8) {
            0 => format!("[{far}] always "),
            1 | 2 => format!("[{near}..{far}] always "),
            3 => format!("@(now - {near}) "),
            _ => format!("{} always ", self.future_window()),
        }
    }

    /// Rules of the kinds that people write with these operators, and that chance would seldom give.
    pub(super) fn temporal_idiom(&mut self) -> String {
        const IDIOMS: [&str; 12] = [
            "U(X) :- [*] not g(X, _) since e(X).",
            "U(X) :- e(X), not [+N] sometime g(X, _).",
            "B(X, Y) :- [last 1 by X] sometime g(X, Y).",
            "B(X, Y) :- g(X, _), [last 2 by X] @T g(X, Y), T < now.",
            "exists E: r(E, X) :- e(X), not @(now - 1) e(X).\ns(Y, X) :- [*] e(X) since r(Y, X).",
            "[+1..+N] always q(X) :- p(X).\np(X) :- e(X), not q(X).",
            "exists E: [+N] always B(E, X) :- e(X).",
            "U(X) :- e(X), not [1..N] sometime U(X).",
            "U(X) :- [1..N] U(X) since e(X).\nU(X) :- g(X, _).",
            "B(X, Y) :- g(Y, _), [+N] not g(X, Y) until e(X).",
            "U(M) :- every N, M = count { X, T : [this N] @T e(X) }.",
            "@0 U(X) :- g(X, _).\nU(X) :- @(now - 1) U(X), not e(X).",
        ];
        let idiom = self.pick(&IDIOMS).replace('U', self.pick(&["p", "q"]));
        let size = 1 + self.random.u64(0..=self.horizon / 2);
        idiom.replace('B', self.pick(&["r", "s"])).replace('N', &size.to_string()) + "\n"
    }

    pub(super) fn temporal_negation(&mut self) -> String {
        let predicates = self.lower_predicates();
        if predicates <= self.level || !self.is_forward {
            return format!("not {}", self.temporal(predicates, &[], &[]));
        }
        // A cycle through this one goes strictly back in time.
        let ((near, far), reading) = (self.bounds(), self.reading(&[]));
        let (atom, _) = self.subject(PREDICATES.len(), &[]);
        format!("not [{}..{}] {reading} {atom}", near + 1, far + 1)
    }
}
