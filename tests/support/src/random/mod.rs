//! Random programs with data. They are safe by construction; some have a forbidden cycle, or do not end.

mod temporal;

use fastrand::Rng;

const PREDICATES: [(&str, usize); 7] =
    [("e", 1), ("g", 2), ("p", 1), ("q", 1), ("r", 2), ("s", 2), ("z", 0)];
const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

/// What kind of program to make.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// With negation, comparisons, arithmetic and aggregates.
    pub is_extended: bool,
    /// Mostly rules that read no later than they write.
    pub leans_forward: bool,
    /// With latches and recursion among the rules, and intervals among the facts.
    pub is_lasting: bool,
    /// With all windows, `since`, `until`, `every`, functions and inline expressions. If it leans
    /// forward, most programs have a bounded look-ahead.
    pub is_temporal: bool,
    /// The timeline's greatest length. Windows and offsets grow with it.
    pub max_horizon: u64,
    /// The most timed facts.
    pub max_facts: usize,
}

impl Shape {
    /// Small programs of the core language.
    pub const CORE: Shape = Shape {
        is_extended: false,
        leans_forward: false,
        is_lasting: false,
        is_temporal: false,
        max_horizon: 6,
        max_facts: 14,
    };
    /// Small programs with extensions.
    pub const EXTENDED: Shape = Shape { is_extended: true, ..Shape::CORE };
    /// Small programs of the whole language.
    pub const TEMPORAL: Shape = Shape { is_temporal: true, max_horizon: 8, ..Shape::EXTENDED };
}

/// A program and its data.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The rules, the directives and the timeless facts.
    pub program: String,
    /// The timed facts in time order, each with its time.
    pub facts: Vec<(u64, String)>,
    /// What `#horizon` says.
    pub horizon: u64,
}

impl Sample {
    /// The same sample for the same seed.
    pub fn new(seed: u64, shape: Shape) -> Sample {
        let mut random = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let horizon = random.u64(0..=shape.max_horizon).max(random.u64(0..=shape.max_horizon));
        let constants = match (shape.is_extended, random.u8(0..3)) {
            (false, _) => &["a", "b", "a", "1"][..],
            (true, 0) => &["1", "2", "3", "-1"],
            (true, 1) => &["1", "2", "a", "b"],
            (true, _) => &["1", "2.5", "a", "\"B b\""],
        };
        let is_forward = shape.leans_forward || random.bool();
        let mut maker = Maker {
            random,
            shape,
            horizon,
            constants,
            is_forward,
            values: Vec::new(),
            times: Vec::new(),
            level: 0,
            locals: 0,
        };
        if maker.goes_temporal(6) {
            maker.constants = temporal::TEXTS;
        }
        let mut program = format!("#horizon {horizon}.\n");
        if maker.goes_temporal(3) {
            program += &maker.temporal_idiom();
        }
        for _ in 0..maker.random.usize(1..=5) {
            program += &maker.rule();
        }
        for _ in 0..if shape.is_lasting { maker.random.usize(1..=3) } else { 0 } {
            program += &maker.idiom();
        }
        if maker.random.u8(0..6) == 0 {
            program += &format!(
                "?ask(X) :- {}.\n#show {}.\n",
                maker.pick(&["r(X, _)", "[1] sometime s(_, X)", "p(X)"]),
                maker.pick(&["p", "q, z", "r, e"])
            );
        }
        for _ in 0..maker.random.usize(0..6).saturating_sub(2) {
            program += &format!("{}.\n", maker.fact());
        }
        let mut facts = Vec::new();
        while facts.len() < maker.random.usize(shape.max_facts / 2..=shape.max_facts) {
            let (fact, start) = (maker.fact(), maker.random.u64(0..=horizon));
            if shape.is_lasting && maker.one_in(3) {
                facts.push((
                    start,
                    format!("@{start}..{} {fact}.", maker.random.u64(start..=horizon)),
                ));
                continue;
            }
            facts.extend(
                (start..=horizon.min(start + maker.pick(&[0, 0, 1, 3])))
                    .map(|time| (time, format!("@{time} {fact}."))),
            );
        }
        facts.sort();
        Sample { program, facts, horizon }
    }

    /// The timed facts, one a line.
    pub fn data(&self) -> String {
        self.facts.iter().map(|(_, fact)| format!("{fact}\n")).collect()
    }

    /// The program with its data.
    pub fn text(&self) -> String {
        format!("{}{}", self.program, self.data())
    }
}

struct Maker {
    random: Rng,
    shape: Shape,
    horizon: u64,
    constants: &'static [&'static str],
    is_forward: bool,
    /// The variables that the rule has bound so far.
    values: Vec<String>,
    times: Vec<String>,
    /// The position of the head's predicate. Negations mostly read earlier ones, to avoid cycles.
    level: usize,
    locals: usize,
}

impl Maker {
    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn one_in(&mut self, chances: u8) -> bool {
        self.random.u8(..chances) == 0
    }

    fn amount(&mut self) -> u64 {
        if self.one_in(4) { self.random.u64(0..=self.horizon + 2) } else { self.random.u64(0..=2) }
    }

    fn atom(&mut self, predicate: usize, mut term: impl FnMut(&mut Maker) -> String) -> String {
        let (name, arity) = PREDICATES[predicate];
        let args: Vec<String> = (0..arity).map(|_| term(self)).collect();
        if arity == 0 { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
    }

    fn constant(&mut self) -> String {
        self.pick(self.constants).to_owned()
    }

    fn fact(&mut self) -> String {
        let predicate = self.pick(&[0, 0, 0, 1, 1, 1, 2, 3, 4, 5, 6]);
        self.atom(predicate, Maker::constant)
    }

    fn bound_value(&mut self) -> String {
        if self.values.is_empty() || self.one_in(8) {
            self.constant()
        } else {
            self.pick(&self.values.clone())
        }
    }

    fn binding_value(&mut self, names: &[&str]) -> String {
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

    fn bound_time(&mut self) -> String {
        self.pick(&[&self.times[..], &["now".to_owned()]].concat())
    }

    fn binding_time(&mut self, names: &[&str]) -> String {
        let name = self.pick(names).to_owned();
        self.times.push(name.clone());
        name
    }

    /// An operator, and any constraint that goes with it.
    fn when(&mut self, names: &[&str]) -> (String, Option<String>) {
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

    fn positive(&mut self, predicates: usize, values: &[&str], times: &[&str]) -> Vec<String> {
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

    fn constraint(&mut self) -> String {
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

    fn lower_predicates(&mut self) -> usize {
        if self.one_in(5) { PREDICATES.len() } else { self.level.max(1) }
    }

    fn negation(&mut self) -> String {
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

    fn comparison(&mut self) -> String {
        format!("{} {} {}", self.bound_value(), self.pick(&COMPARISONS), self.bound_value())
    }

    fn result(&mut self) -> String {
        self.locals += 1;
        let name = if !self.values.is_empty() && self.one_in(6) {
            self.pick(&self.values.clone())
        } else {
            format!("N{}", self.locals)
        };
        self.values.extend([name.clone(), name.clone()]);
        name
    }

    fn calculation(&mut self) -> String {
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

    fn aggregate(&mut self) -> String {
        let braces = self.tuple_and_body();
        format!("{} = {} {braces}", self.result(), self.aggregate_function())
    }

    /// An aggregate as an operand.
    fn braces(&mut self) -> String {
        format!("{} {}", self.aggregate_function(), self.tuple_and_body())
    }

    fn aggregate_function(&mut self) -> &'static str {
        if self.goes_temporal(6) {
            return "median";
        }
        self.pick(&["count", "count", "sum", "min", "max", "avg"])
    }

    fn tuple_and_body(&mut self) -> String {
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

    fn rule(&mut self) -> String {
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
    fn idiom(&mut self) -> String {
        const IDIOMS: [&str; 14] = [
            "U(X) :- e(X).\nU(X) :- @(now - 1) U(X), not g(X, _).",
            "B(X, Y) :- g(X, Y).\nB(X, Y) :- @(now - 1) B(X, Y), not e(X).",
            "B(X, Y) :- g(X, Y).\nB(X, Y) :- @(now - 1) B(X, Y), not g(X, _).",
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

    fn head_time(&mut self) -> String {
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
