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
