//! Functions and medians in rules.
//!
//! [`Expr`] and [`Function`] are public and closed, so neither can get a variant. Instead a
//! [`Value::Function`] marks them: `f(a, b)` is `(f + a) + b`, and a median is an average whose tuple
//! ends in a mark. Only a back end with [`Capabilities::functions`](crate::Capabilities) sees either.

use crate::functions::{Builtin, Callee, Datum, TooLarge};
use crate::{Aggregate, Dictionary, Expr, Function, Id, Linear, Operator, Term, Value};

/// What an aggregate computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "docs/language.md describes each")]
pub enum Summary {
    Count,
    Sum,
    Min,
    Max,
    Avg,
    Median,
}

#[doc(hidden)]
impl Aggregate {
    /// What it computes.
    pub fn summary(&self) -> Summary {
        match (self.function, self.tuple.last()) {
            (Function::Count, _) => Summary::Count,
            (Function::Sum, _) => Summary::Sum,
            (Function::Min, _) => Summary::Min,
            (Function::Max, _) => Summary::Max,
            (Function::Avg, Some(Term::Value(Value::Function(_)))) => Summary::Median,
            (Function::Avg, _) => Summary::Avg,
        }
    }

    /// Turns an average into a median.
    pub fn take_median(&mut self) {
        self.tuple.push(Term::Value(Value::Function(Callee::new("median", Builtin::Median))));
    }
}

#[doc(hidden)]
impl Expr {
    /// A call with at least one argument.
    pub fn call(callee: Callee, args: impl IntoIterator<Item = Expr>) -> Expr {
        let mark = Expr::Term(Term::Value(Value::Function(callee)));
        args.into_iter()
            .fold(mark, |call, arg| Expr::Binary(call.into(), Operator::Add, arg.into()))
    }

    /// The function and the arguments, if it is a call.
    pub fn as_call(&self) -> Option<(&Callee, Vec<&Expr>)> {
        let Expr::Binary(left, Operator::Add, last) = self else { return None };
        // `f(a) + b` would look like `f(a, b)`, so arithmetic shields a call on its left.
        let (callee, mut args) = match &**left {
            Expr::Term(Term::Value(Value::Function(callee))) => (callee, Vec::new()),
            earlier => earlier.as_call()?,
        };
        args.push(last);
        Some((callee, args))
    }

    /// Arithmetic, whose operands may be calls.
    pub fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
        let zero = || Expr::Term(Term::Value(0.into())).into();
        let left = match operator == Operator::Add && left.as_call().is_some() {
            true => Expr::Binary(left.into(), Operator::Subtract, zero()),
            false => left,
        };
        Expr::Binary(left.into(), operator, right.into())
    }

    /// Replaces each function of a time for which `replacement` has something.
    pub fn replace_calendars(
        &mut self,
        replacement: &mut dyn FnMut(&Callee, &Linear) -> Option<Expr>,
    ) {
        if let Some((callee, args)) = self.as_call()
            && let (Some(_), [Expr::Time(time)]) = (callee.calendar(), &args[..])
        {
            replacement(callee, time).into_iter().for_each(|new| *self = new);
        } else if let Expr::Binary(left, _, right) = self {
            left.replace_calendars(replacement);
            right.replace_calendars(replacement);
        }
    }
}

#[doc(hidden)]
impl Dictionary {
    /// The result of a function, if it has one.
    pub fn call(&mut self, callee: &Callee, args: &[Id]) -> Result<Option<Id>, TooLarge> {
        let args: Option<Vec<Datum>> = args.iter().map(|&id| self.as_datum(id)).collect();
        let result = args.map_or(Ok(None), |args| callee.apply(&args))?;
        Ok(result.map(|result| self.datum(&result)))
    }

    /// The value, unless it is a null.
    pub fn as_datum(&self, id: Id) -> Option<Datum> {
        let text = |bytes: &[u8]| Datum::Text(String::from_utf8_lossy(bytes).into_owned());
        if id.is_text() {
            Some(self.with_text(id, text))
        } else {
            self.as_number(id).map(Datum::Number)
        }
    }

    /// The id of a value.
    pub fn datum(&mut self, datum: &Datum) -> Id {
        match datum {
            Datum::Number(number) => self.number(*number),
            Datum::Text(text) => self.text(text.as_bytes()),
        }
    }
}
