//! Expressions as engines calculate them: over registers, which hold a rule's variables and constants.
//!
//! Calculating adds nothing to a dictionary, so threads can share one.

use crate::functions::{Callee, Datum, TooLarge};
use crate::{Comparison, Dictionary, Expr, Failure, Id, Linear, Number, Operator, Span, Term, Var};

/// An expression whose terms are registers.
#[derive(Clone, Debug)]
pub enum Formula {
    /// The value of a register.
    Register(Var),
    /// A sum of times, as a number.
    Time(Linear),
    /// Arithmetic.
    Binary(Box<Formula>, Operator, Box<Formula>),
    /// A function.
    Call(Callee, Vec<Formula>),
}

/// The value of a formula.
pub enum Calculated {
    /// It was in a register, or needs no dictionary.
    Known(Id),
    /// It is yet to be [interned](Dictionary::datum).
    New(Datum),
}

impl From<Datum> for Calculated {
    #[inline]
    fn from(datum: Datum) -> Calculated {
        let id = match &datum {
            Datum::Number(number) => Id::small_number(*number),
            Datum::Text(text) => Id::short_text(text.as_bytes()),
        };
        id.map_or(Calculated::New(datum), Calculated::Known)
    }
}

impl Calculated {
    /// `None` for a null.
    fn into_datum(self, values: &Dictionary) -> Option<Datum> {
        match self {
            Calculated::Known(id) => values.as_datum(id),
            Calculated::New(datum) => Some(datum),
        }
    }

    /// Its id, for which it may have to be added.
    #[inline]
    pub fn intern(self, values: &mut Dictionary) -> Id {
        match self {
            Calculated::Known(id) => id,
            Calculated::New(datum) => values.datum(&datum),
        }
    }
}

impl Formula {
    /// `register` gives each term its register.
    pub fn new(expr: &Expr, register: &mut dyn FnMut(&Term) -> Var) -> Formula {
        match expr {
            Expr::Term(term) => Formula::Register(register(term)),
            Expr::Time(sum) => Formula::Time(sum.clone()),
            _ if let Some((callee, args)) = expr.as_call() => {
                let args = args.into_iter().map(|arg| Formula::new(arg, register));
                Formula::Call(callee.clone(), args.collect())
            }
            Expr::Binary(left, operator, right) => {
                let left = Formula::new(left, register);
                Formula::Binary(left.into(), *operator, Formula::new(right, register).into())
            }
        }
    }

    /// The registers that it reads.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Formula::Register(var) => vec![*var],
            Formula::Time(sum) => sum.vars().collect(),
            Formula::Binary(left, _, right) => [left.vars(), right.vars()].concat(),
            Formula::Call(_, args) => args.iter().flat_map(Formula::vars).collect(),
        }
    }

    /// Whether it does arithmetic on values or calls a function, and so can fail.
    pub fn is_calculation(&self) -> bool {
        matches!(self, Formula::Binary(..) | Formula::Call(..))
    }

    /// Its value, if it has one.
    #[inline]
    pub fn value(
        &self,
        registers: &[Id],
        values: &Dictionary,
    ) -> Result<Option<Calculated>, TooLarge> {
        Ok(match self {
            Formula::Register(var) => Some(Calculated::Known(registers[var.index()])),
            Formula::Call(callee, args) => {
                call(callee, args, registers, values)?.map(Calculated::from)
            }
            _ => self.number(registers, values)?.map(|number| Datum::Number(number).into()),
        })
    }

    /// Whether both have a value, and those compare so.
    #[inline]
    pub fn holds(
        &self,
        comparison: Comparison,
        right: &Formula,
        registers: &[Id],
        values: &Dictionary,
    ) -> Result<bool, TooLarge> {
        match (self, right) {
            (Formula::Register(left), Formula::Register(right)) => {
                Ok(values.holds(registers[left.index()], comparison, registers[right.index()]))
            }
            _ => {
                let sides = self.value(registers, values)?.zip(right.value(registers, values)?);
                Ok(sides.is_some_and(|(left, right)| compare(left, comparison, right, values)))
            }
        }
    }

    fn number(&self, registers: &[Id], values: &Dictionary) -> Result<Option<Number>, TooLarge> {
        Ok(match self {
            Formula::Register(var) => values.as_number(registers[var.index()]),
            Formula::Time(sum) => {
                Some(Number::new(sum.evaluate(|var| registers[var.index()].bits().into()), 0)?)
            }
            Formula::Binary(left, operator, right) => {
                match left.number(registers, values)?.zip(right.number(registers, values)?) {
                    Some((left, right)) => operator.apply(left, right)?,
                    None => None,
                }
            }
            Formula::Call(callee, args) => {
                call(callee, args, registers, values)?.and_then(|result| result.number())
            }
        })
    }
}

fn compare(
    left: Calculated,
    comparison: Comparison,
    right: Calculated,
    values: &Dictionary,
) -> bool {
    if let (Calculated::Known(left), Calculated::Known(right)) = (&left, &right) {
        return values.holds(*left, comparison, *right);
    }
    match (left.into_datum(values), right.into_datum(values)) {
        (Some(Datum::Number(left)), Some(Datum::Number(right))) => {
            comparison.accepts(left.cmp(&right))
        }
        (Some(Datum::Text(left)), Some(Datum::Text(right))) => comparison.accepts(left.cmp(&right)),
        _ => comparison == Comparison::NotEqual,
    }
}

fn call(
    callee: &Callee,
    args: &[Formula],
    registers: &[Id],
    values: &Dictionary,
) -> Result<Option<Datum>, TooLarge> {
    let args: Result<Option<Vec<Calculated>>, _> =
        args.iter().map(|arg| arg.value(registers, values)).collect();
    let data = args?.and_then(|args| {
        args.into_iter().map(|arg| arg.into_datum(values)).collect::<Option<Vec<Datum>>>()
    });
    data.map_or(Ok(None), |data| callee.apply(&data))
}

impl TooLarge {
    /// The failure of a run in which this happens in a rule.
    pub fn in_rule(self, rule: Span) -> Failure {
        match self {
            TooLarge::Number => Failure::Overflow(rule),
            TooLarge::Other(reason) => Failure::TooLarge(rule, reason),
        }
    }
}
