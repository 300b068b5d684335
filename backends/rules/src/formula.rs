//! Expressions as engines calculate them: over registers, which hold a rule's variables and constants.

use crate::functions::{Callee, TooLarge};
use crate::{Dictionary, Expr, Failure, Id, Linear, Number, Operator, Span, Term, Var};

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
    pub fn value(&self, registers: &[Id], values: &mut Dictionary) -> Result<Option<Id>, TooLarge> {
        match self {
            Formula::Register(var) => Ok(Some(registers[var.index()])),
            Formula::Call(callee, args) => call(callee, args, registers, values),
            _ => Ok(self.number(registers, values)?.map(|number| values.number(number))),
        }
    }

    fn number(
        &self,
        registers: &[Id],
        values: &mut Dictionary,
    ) -> Result<Option<Number>, TooLarge> {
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
                call(callee, args, registers, values)?.and_then(|id| values.as_number(id))
            }
        })
    }
}

fn call(
    callee: &Callee,
    args: &[Formula],
    registers: &[Id],
    values: &mut Dictionary,
) -> Result<Option<Id>, TooLarge> {
    let args: Result<Option<Vec<Id>>, _> =
        args.iter().map(|arg| arg.value(registers, values)).collect();
    args?.map_or(Ok(None), |args| values.call(callee, &args))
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
