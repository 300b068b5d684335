//! How rules refer to predicates and variables.

/// A position in [`RuleSet::predicates`](crate::RuleSet::predicates).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(u32);

/// A position in [`Rule::variables`](crate::Rule::variables).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

macro_rules! position {
    ($name:ident) => {
        impl $name {
            /// The id for a position.
            #[inline]
            pub const fn new(index: usize) -> $name {
                $name(index as u32)
            }

            /// The position.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
position!(PredicateId);
position!(Var);
