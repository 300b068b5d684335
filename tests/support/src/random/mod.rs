//! Random programs with data. They are safe by construction; some have a forbidden cycle, or do not end.

mod maker;
mod shape;
mod temporal;

use fastrand::Rng;

use maker::Maker;
pub use shape::Shape;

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
