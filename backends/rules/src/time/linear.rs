use std::ops::{Add, Mul, Neg, Sub};

use crate::{Comparison, Time, Var};

/// A sum of time variables with integer coefficients, and a constant.
//
// The terms are sorted by variable, and none has the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Linear {
    terms: Vec<(Var, i128)>,
    constant: i128,
}

impl Linear {
    /// The variables with their coefficients, in the order of the variables.
    pub fn terms(&self) -> &[(Var, i128)] {
        &self.terms
    }

    /// The constant.
    pub fn constant(&self) -> i128 {
        self.constant
    }

    /// The variables.
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.terms.iter().map(|&(var, _)| var)
    }

    /// The coefficient of a variable, 0 if it does not occur.
    pub fn coefficient(&self, var: Var) -> i128 {
        self.terms.iter().find(|term| term.0 == var).map_or(0, |term| term.1)
    }

    /// The variable, if the sum is nothing else.
    pub fn var(&self) -> Option<Var> {
        match self.terms[..] {
            [(var, 1)] if self.constant == 0 => Some(var),
            _ => None,
        }
    }

    /// The value of the sum, given those of its variables.
    #[inline]
    pub fn evaluate(&self, mut value: impl FnMut(Var) -> i128) -> i128 {
        self.terms.iter().fold(self.constant, |sum, &(var, factor)| sum + factor * value(var))
    }

    /// The time for `var`, whose factor is 1 or -1, that makes the sum `total`.
    #[doc(hidden)]
    pub fn solve(&self, var: Var, total: i128, value: impl Fn(Var) -> i128) -> Option<Time> {
        let others = self.evaluate(|other| if other == var { 0 } else { value(other) });
        Time::try_from((total - others) * self.coefficient(var)).ok()
    }

    /// How far from zero the sum, or any part of it, can be on the timeline.
    pub fn magnitude(&self, horizon: Time) -> u128 {
        self.terms.iter().map(|term| term.1.unsigned_abs() * u128::from(horizon)).sum::<u128>()
            + self.constant.unsigned_abs()
    }

    /// The sum with each variable replaced.
    pub fn substitute(&self, mut replacement: impl FnMut(Var) -> Linear) -> Linear {
        let constant = Linear::from(self.constant);
        self.terms.iter().fold(constant, |sum, &(var, factor)| sum + replacement(var) * factor)
    }

    /// Divides by a common divisor of the coefficients, and rounds the constant up.
    pub(super) fn divided_rounding_up(mut self, divisor: i128) -> Linear {
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        self.constant = -(-self.constant).div_euclid(divisor);
        self
    }
}

impl From<Var> for Linear {
    fn from(var: Var) -> Linear {
        Linear { terms: vec![(var, 1)], constant: 0 }
    }
}

impl From<i128> for Linear {
    fn from(constant: i128) -> Linear {
        Linear { terms: Vec::new(), constant }
    }
}

impl<T: Into<Linear>> Add<T> for Linear {
    type Output = Linear;

    fn add(mut self, other: T) -> Linear {
        let other = other.into();
        self.constant += other.constant;
        for (var, factor) in other.terms {
            match self.terms.binary_search_by_key(&var, |term| term.0) {
                Ok(at) => self.terms[at].1 += factor,
                Err(at) => self.terms.insert(at, (var, factor)),
            }
        }
        self.terms.retain(|term| term.1 != 0);
        self
    }
}

impl<T: Into<Linear>> Sub<T> for Linear {
    type Output = Linear;

    fn sub(self, other: T) -> Linear {
        self.add(-other.into())
    }
}

impl Mul<i128> for Linear {
    type Output = Linear;

    fn mul(mut self, factor: i128) -> Linear {
        self.constant *= factor;
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.terms.retain(|term| term.1 != 0);
        self
    }
}

impl Neg for Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self * -1
    }
}

/// How a sum relates to zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Relation {
    /// `= 0`
    Zero,
    /// `!= 0`
    NotZero,
    /// `<= 0`
    AtMostZero,
}

impl Relation {
    /// The same as a comparison of the sum with zero.
    pub fn comparison(self) -> Comparison {
        match self {
            Relation::Zero => Comparison::Equal,
            Relation::NotZero => Comparison::NotEqual,
            Relation::AtMostZero => Comparison::LessOrEqual,
        }
    }
}

/// A condition on times: `sum = 0`, `sum != 0` or `sum <= 0`, over the integers.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Constraint {
    /// The left side.
    pub sum: Linear,
    /// How it relates to zero.
    pub relation: Relation,
}

impl Constraint {
    /// `left comparison right`.
    pub fn new(
        left: impl Into<Linear>,
        comparison: Comparison,
        right: impl Into<Linear>,
    ) -> Constraint {
        let difference = left.into() - right;
        let (sum, relation) = match comparison {
            Comparison::Equal => (difference, Relation::Zero),
            Comparison::NotEqual => (difference, Relation::NotZero),
            Comparison::LessOrEqual => (difference, Relation::AtMostZero),
            Comparison::Less => (difference + 1, Relation::AtMostZero),
            Comparison::GreaterOrEqual => (-difference, Relation::AtMostZero),
            Comparison::Greater => (-difference + 1, Relation::AtMostZero),
        };
        Constraint { sum, relation }
    }

    /// `left = right`.
    pub fn equal(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::new(left, Comparison::Equal, right)
    }

    /// `left <= right`.
    pub fn at_most(left: impl Into<Linear>, right: impl Into<Linear>) -> Constraint {
        Constraint::new(left, Comparison::LessOrEqual, right)
    }

    /// Whether it is plain that it holds for all times up to the horizon.
    pub fn always_holds(&self, horizon: Time) -> bool {
        self.verdict(0, horizon.into()) == Some(true)
    }

    /// Whether it is plain that it holds for no times up to the horizon.
    pub fn never_holds(&self, horizon: Time) -> bool {
        self.verdict(0, horizon.into()) == Some(false)
    }

    /// Its truth, if that is the same whenever each variable is between 0 and `largest`, and `shift`
    /// is added to the sum.
    pub fn verdict(&self, shift: i128, largest: i128) -> Option<bool> {
        let factors = |sign: i128| {
            self.sum
                .terms
                .iter()
                .map(|term| term.1)
                .filter(|factor| factor.signum() == sign)
                .sum::<i128>()
        };
        let [least, greatest] =
            [-1, 1].map(|sign| self.sum.constant + shift + largest * factors(sign));
        let is_zero = if least > 0 || greatest < 0 {
            Some(false)
        } else {
            (least == greatest).then_some(true)
        };
        match self.relation {
            Relation::Zero => is_zero,
            Relation::NotZero => is_zero.map(|is_zero| !is_zero),
            Relation::AtMostZero => (greatest <= 0 || least > 0).then_some(greatest <= 0),
        }
    }

    /// Whether it only bounds one time, or the difference of two.
    pub fn is_difference(&self) -> bool {
        matches!(self.sum.terms(), [] | [(_, 1 | -1)] | [(_, 1), (_, -1)] | [(_, -1), (_, 1)])
    }

    /// Whether it holds, given the values of its variables.
    #[inline]
    pub fn holds(&self, value: impl FnMut(Var) -> i128) -> bool {
        let sum = self.sum.evaluate(value);
        match self.relation {
            Relation::Zero => sum == 0,
            Relation::NotZero => sum != 0,
            Relation::AtMostZero => sum <= 0,
        }
    }
}
