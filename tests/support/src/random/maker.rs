//! Random rules and facts of the core language and its extensions.

use fastrand::Rng;

use super::shape::Shape;

pub(super) const PREDICATES: [(&str, usize); 7] =
    [("e", 1), ("g", 2), ("p", 1), ("q", 1), ("r", 2), ("s", 2), ("z", 0)];
pub(super) const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

pub(super) struct Maker {
    pub random: Rng,
    pub shape: Shape,
    pub horizon: u64,
    pub constants: &'static [&'static str],
    pub is_forward: bool,
    /// The variables that the rule has bound so far.
    pub values: Vec<String>,
    pub times: Vec<String>,
    /// The position of the head's predicate. Negations mostly read earlier ones, to avoid cycles.
    pub level: usize,
    pub locals: usize,
}

impl Maker {
    pub(super) fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    pub(super) fn one_in(&mut self, chances: u8) -> bool {
        self.random.u8(..chances) == 0
    }

    pub(super) fn amount(&mut self) -> u64 {
        if self.one_in(4) { self.random.u64(0..=self.horizon + 2) } else { self.random.u64(0..=2) }
    }

    pub(super) fn atom(
        &mut self,
        predicate: usize,
        mut term: impl FnMut(&mut Maker) -> String,
    ) -> String {
        let (name, arity) = PREDICATES[predicate];
        let args: Vec<String> = (0..arity).map(|_| term(self)).collect();
        if arity == 0 { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
    }

    pub(super) fn constant(&mut self) -> String {
        self.pick(self.constants).to_owned()
    }

    pub(super) fn fact(&mut self) -> String {
        let predicate = self.pick(&[0, 0, 0, 1, 1, 1, 2, 3, 4, 5, 6]);
        self.atom(predicate, Maker::constant)
    }

    pub(super) fn bound_value(&mut self) -> String {
        if self.values.is_empty() || self.one_in(8) {
            self.constant()
        } else {
            self.pick(&self.values.clone())
        }
    }

    pub(super) fn binding_value(&mut self, names: &[&str]) -> String {
        match self.random.u8(0..12) {
            0 => self.constant(),
            1 => "_".to_owned(),
            _ => {
                let name = self.pick(names).to_owned();
                self.values.push(name.clone());
                name
            }
        }
    }

    pub(super) fn bound_time(&mut self) -> String {
        self.pick(&[&self.times[..], &["now".to_owned()]].concat())
    }

    pub(super) fn binding_time(&mut self, names: &[&str]) -> String {
        let name = self.pick(names).to_owned();
        self.times.push(name.clone());
        name
    }

    /// An operator, and any constraint that goes with it.
    pub(super) fn when(&mut self, names: &[&str]) -> (String, Option<String>) {
        let amount = self.amount();
        let operator = match self.random.u8(0..if self.is_forward { 14 } else { 18 }) {
            0..4 => String::new(),
            4..6 => format!("[{amount}] always "),
            6..9 => format!("[{amount}] sometime "),
            9 | 10 if names.is_empty() => format!("[{amount}] @{} ", self.bound_time()),
            9 | 10 => format!("[{amount}] @{} ", self.binding_time(names)),
            11 | 12 => format!("@(now - {amount}) "),
            13 if !names.is_empty() => {
                let time = self.binding_time(names);
                return (
                    format!("@{time} "),
                    Some(format!("{time} {} now", self.pick(&["<", "<=", "+ 2 <="]))),
                );
            }
            13 | 14 => format!("@{} ", if self.is_forward { 0 } else { amount }),
            15 => format!("@({} + {amount}) ", self.bound_time()),
            _ if names.is_empty() => format!("@{} ", self.bound_time()),
            _ => format!("@{} ", self.binding_time(names)),
        };
        (operator, None)
    }

    pub(super) fn positive(
        &mut self,
        predicates: usize,
        values: &[&str],
        times: &[&str],
    ) -> Vec<String> {
        if self.goes_temporal(2) {
            return self.temporal_positive(predicates, values, times);
        }
        let (when, constraint) = self.when(times);
        let predicate = self.random.usize(..predicates).min(self.random.usize(..predicates + 2));
        let atom = if self.one_in(15) {
            "true".to_owned()
        } else {
            self.atom(predicate, |maker| maker.binding_value(values))
        };
        [format!("{when}{atom}")].into_iter().chain(constraint).collect()
    }

    pub(super) fn constraint(&mut self) -> String {
        let (left, right, amount, comparison) =
            (self.bound_time(), self.bound_time(), self.amount(), self.pick(&COMPARISONS));
        match self.random.u8(0..7) {
            0 | 1 => format!("{left} {comparison} {amount}"),
            2 | 3 => format!("{left} {comparison} {right} - {amount}"),
            4 => format!("{left} + {right} {comparison} {} + {amount}", self.bound_time()),
            5 => format!(
                "{} = {left} + {}",
                self.binding_time(&["V"]),
                self.pick(&[right, amount.to_string()])
            ),
            _ => format!("{} {comparison} {left}", self.binding_time(&["V"])),
        }
    }

    pub(super) fn lower_predicates(&mut self) -> usize {
        if self.one_in(5) { PREDICATES.len() } else { self.level.max(1) }
    }

    pub(super) fn negation(&mut self) -> String {
        if self.goes_temporal(2) {
            return self.temporal_negation();
        }
        let (predicates, (mut when, _)) = (self.lower_predicates(), self.when(&[]));
        if predicates > self.level && self.is_forward {
            when = format!("@(now - {}) ", 1 + self.amount());
        }
        let predicate = self.random.usize(..predicates);
        let atom = if self.one_in(15) {
            "true".to_owned()
        } else {
            self.atom(
                predicate,
                |maker| if maker.one_in(4) { "_".to_owned() } else { maker.bound_value() },
            )
        };
        format!("not {when}{atom}")
    }

    pub(super) fn comparison(&mut self) -> String {
        format!("{} {} {}", self.bound_value(), self.pick(&COMPARISONS), self.bound_value())
    }

    pub(super) fn result(&mut self) -> String {
        self.locals += 1;
        let name = if !self.values.is_empty() && self.one_in(6) {
            self.pick(&self.values.clone())
        } else {
            format!("N{}", self.locals)
        };
        self.values.extend([name.clone(), name.clone()]);
        name
    }

    pub(super) fn calculation(&mut self) -> String {
        let expression = match self.values.clone() {
            values if values.is_empty() || self.one_in(4) => format!(
                "number({} - {})",
                self.bound_time(),
                self.pick(&[&self.times[..], &["1".to_owned()]].concat())
            ),
            values if self.one_in(5) => self.pick(&values),
            values => format!(
                "{} {} {}",
                self.pick(&values),
                self.pick(&["+", "+", "-", "*", "/"]),
                self.bound_value()
            ),
        };
        format!("{} = {expression}", self.result())
    }

    pub(super) fn aggregate(&mut self) -> String {
        let braces = self.tuple_and_body();
        format!("{} = {} {braces}", self.result(), self.aggregate_function())
    }

    /// An aggregate as an operand.
    pub(super) fn braces(&mut self) -> String {
        format!("{} {}", self.aggregate_function(), self.tuple_and_body())
    }

    pub(super) fn aggregate_function(&mut self) -> &'static str {
        if self.goes_temporal(6) {
            return "median";
        }
        self.pick(&["count", "count", "sum", "min", "max", "avg"])
    }

    pub(super) fn tuple_and_body(&mut self) -> String {
        let outer = (self.values.clone(), self.times.clone());
        let names: Vec<&str> =
            ["A", "B"].into_iter().chain(outer.0.first().map(String::as_str)).collect();
        let predicates = self.lower_predicates();
        let mut body = self.positive(predicates, &names, &["W"]);
        match self.random.u8(0..8) {
            0 => body.extend(self.positive(predicates, &names, &["W"])),
            1 => body.push(self.comparison()),
            2 => body.push(self.negation()),
            3 => body.push(format!("{} < now", self.bound_time())),
            _ => {}
        }
        let terms = [&self.values[outer.0.len()..], &self.times[outer.1.len()..]].concat();
        let mut term = || {
            if self.goes_temporal(10) {
                return self.expression(0);
            }
            if terms.is_empty() || self.one_in(8) { self.bound_value() } else { self.pick(&terms) }
        };
        let tuple = [term(), term()][..self.random.usize(1..=2)].join(", ");
        (self.values, self.times) = outer;
        format!("{{ {tuple} : {} }}", body.join(", "))
    }

    pub(super) fn rule(&mut self) -> String {
        (self.values, self.times, self.level) =
            (Vec::new(), Vec::new(), self.random.usize(2..PREDICATES.len()));
        let mut body: Vec<String> = Vec::new();
        for _ in 0..self.pick(&[0, 1, 1, 1, 1, 1, 2, 2, 2, 2, 3]) {
            let predicates = if self.shape.is_extended && self.one_in(2) {
                self.level + 1
            } else {
                PREDICATES.len()
            };
            body.extend(self.positive(predicates, &["X", "Y", "X", "Y", "Z"], &["T", "T", "U"]));
        }
        if self.one_in(4) {
            body.push(self.constraint());
        }
        for _ in 0..if self.shape.is_extended { self.pick(&[0, 1, 1, 1, 2]) } else { 0 } {
            let make = self.pick(&[
                Maker::negation,
                Maker::negation,
                Maker::comparison,
                Maker::calculation,
                Maker::aggregate,
                Maker::aggregate,
            ]);
            body.push(make(self));
        }
        if self.goes_temporal(3) {
            body.push(self.temporal_test());
        }
        self.random.shuffle(&mut body);

        let (mut nulls, invents) = (Vec::new(), self.one_in(3));
        let mut head = Vec::new();
        for position in 0..self.pick(&[1, 1, 1, 2]) {
            let predicate = if position == 0 {
                self.level
            } else {
                self.random.usize(self.level..PREDICATES.len())
            };
            let atom = self.atom(predicate, |maker| match maker.pick(&["E", "E", "F"]) {
                null if invents && maker.one_in(2) => {
                    nulls.extend((!nulls.contains(&null)).then_some(null));
                    null.to_owned()
                }
                _ if maker.goes_temporal(10) => maker.computed_head_value(),
                _ => maker.bound_value(),
            });
            head.push(format!("{}{atom}", self.head_time()));
        }
        let exists =
            if nulls.is_empty() { String::new() } else { format!("exists {}: ", nulls.join(", ")) };
        format!(
            "{exists}{} :- {}.\n",
            head.join(", "),
            if body.is_empty() { "true".to_owned() } else { body.join(", ") }
        )
    }

    /// Rules of the kinds that people write for monitoring, and that chance would seldom give.
    pub(super) fn idiom(&mut self) -> String {
        const IDIOMS: [&str; 17] = [
            "U(X) :- e(X).\nU(X) :- @(now - 1) U(X), not g(X, _).",
            "B(X, Y) :- g(X, Y).\nB(X, Y) :- @(now - 1) B(X, Y), not e(X).",
            "B(X, Y) :- g(X, Y).\nB(X, Y) :- @(now - 1) B(X, Y), not g(X, _).",
            "B(X, Y) :- g(Y, X).\nB(X, Y) :- @(now - 1) B(X, Y), not [N] sometime g(X, Y).",
            "B(X, Y) :- [N] sometime g(X, Y).\nB(X, Y) :- @(now - 1) B(X, Y), not g(Y, X).",
            "exists E: B(X, E), z :- e(X).\nB(X, Y) :- @(now - 1) B(X, Y), not g(_, _).",
            "U(X) :- e(X), not @(now - 1) U(X).\nU(X) :- @(now - 1) U(X), not e(X).",
            "U(X) :- @(now - N) U(X), not [N] sometime g(_, X).",
            "B(X, Y) :- [N] sometime g(X, Y).\nB(X, Z) :- B(X, Y), B(Y, Z).",
            "s(X, Y) :- r(X, Y).\ns(X, Z) :- s(X, Y), r(Y, Z), not e(Y).",
            "U(X) :- [N] sometime e(X).\nU(Y) :- U(X), B(X, Y).\nU(X) :- U(Y), B(X, Y).",
            "p(Y) :- q(X), [N] sometime g(X, Y).\nq(X) :- p(X).\nq(X) :- e(X).",
            "U(Y) :- [N] always U(X), B(X, Y).",
            "exists E: B(E, X) :- U(X), not @(now - 1) U(X).\nB(Y, X) :- @(now - 1) B(Y, X), U(X).",
            "s(X, M) :- U(X), M = count { Y, T : [N] @T g(X, Y) }, M > 1.",
            "s(X, M) :- U(X), M = max { Y : r(X, Y) }.",
            "q(X) :- [N] @T e(X), not @(T - 1) e(X), now - T > 1.",
        ];
        let idiom = self.pick(&IDIOMS).replace('U', self.pick(&["p", "q"]));
        let size = 1 + self.random.u64(0..=self.horizon / 2);
        idiom.replace('B', self.pick(&["r", "s"])).replace('N', &size.to_string()) + "\n"
    }

    pub(super) fn head_time(&mut self) -> String {
        if self.goes_temporal(6) {
            return self.temporal_head_time();
        }
        let amount = self.amount();
        match self.random.u8(0..if self.is_forward { 9 } else { 13 }) {
            0..6 => String::new(),
            6 | 7 => format!("@(now + {amount}) "),
            8 if self.is_forward && !self.one_in(3) => format!("@(now + {}) ", self.bound_time()),
            8..11 => format!("@{} ", self.bound_time()),
            11 => format!("@(now - {amount}) "),
            _ => format!("@{amount} "),
        }
    }
}
