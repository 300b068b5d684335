/// What a back end can run. The compiler lowers the rest, or refuses it.
///
/// The default is the least: flat, positive rules with one head atom, at least one body atom and
/// at least one argument everywhere, under the skolem chase. Every variable is then a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// It takes rules as the rewriting gives them, with timed atoms, windows, timeless facts and every
    /// construct. It labels nulls itself, and hands over each answer once, in time order.
    pub temporal: bool,
    /// Stratified negation of one atom, whose arguments are distinct variables that the body binds.
    pub negation: bool,
    /// `=` and `!=` on any values, and order, `+`, `-` and `*` on 64-bit integers. An equation whose
    /// left side is a variable that no atom binds defines it, from variables bound before.
    pub integers: bool,
    /// Arithmetic on anything but integers is false, rather than an error or undefined.
    pub lenient_arithmetic: bool,
    /// `count`, `sum`, `min` and `max` on integers, in a rule of their own. Its body is an atom that
    /// lists the groups, and the aggregate over one atom whose arguments are distinct variables.
    pub aggregates: bool,
    /// Its chase is the restricted one. The skolem chase is then emulated.
    pub restricted_chase: bool,
    /// Several atoms in a head.
    pub several_heads: bool,
    /// The same variable twice in one body atom.
    pub repeated_variables: bool,
    /// Rules for a predicate that also has facts.
    pub rules_for_inputs: bool,
    /// Bodies of more than two atoms, or of two that share no variable. `integers` implies it.
    pub any_joins: bool,
    /// Existential variables in a head that has no variable of the body.
    pub empty_frontiers: bool,
    /// A variable that an equation defines in the head of a rule with existential variables.
    pub computed_frontiers: bool,
    /// Functions and medians, in a form that is not public.
    #[doc(hidden)]
    pub functions: bool,
    /// The most arguments of a predicate, and the most variables of a rule.
    pub max_width: Option<usize>,
}

impl Capabilities {
    /// All that the public form of rules can say.
    pub fn everything() -> Capabilities {
        Capabilities {
            temporal: true,
            negation: true,
            integers: true,
            lenient_arithmetic: true,
            aggregates: true,
            restricted_chase: true,
            several_heads: true,
            repeated_variables: true,
            rules_for_inputs: true,
            any_joins: true,
            empty_frontiers: true,
            computed_frontiers: true,
            functions: false,
            max_width: None,
        }
    }
}
