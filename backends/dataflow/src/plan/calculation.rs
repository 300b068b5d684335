//! All that a rule does with one row by itself: tests, arithmetic, ranges of time and nulls.

use elarsc_rules::functions::TooLarge;
use elarsc_rules::{
    Bounds, Comparison, Constraint, Dictionary, Formula, Id, Linear, Number, Skolem, Span, Time,
    Var,
};

use super::fault::Fault;
use crate::row::{Row, Workbench};

/// An aggregate's result is a number, or else this text. That is an error only in a match that asks for it.
pub const OVERFLOW: &[u8] = b"too big";

/// Loads a row into registers, runs the steps as nested loops, and gives a row for each time that they end.
#[derive(Clone, Debug)]
pub struct Calculation {
    /// The variables, then the constants.
    pub registers: Vec<Id>,
    pub inputs: Vec<Var>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Var>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Step {
    Check(Constraint),
    Compare(Formula, Comparison, Formula),
    Assign(Var, Formula),
    /// Each time within the bounds. With the flag, only until the rest has held once.
    Times(Var, Bounds, bool),
    /// Binds the one unknown time of a sum, whose factor is 1 or -1, so that the sum is the register's
    /// number. The last part is the horizon.
    Solve(Var, Linear, Var, Time),
    /// Fails if an aggregate's result is [`OVERFLOW`].
    Vouch(Var),
    Invent(Skolem),
}

impl Step {
    pub fn binds(&self) -> &[Var] {
        match self {
            Step::Assign(var, _) | Step::Times(var, ..) | Step::Solve(var, ..) => {
                std::slice::from_ref(var)
            }
            Step::Invent(nulls) => &nulls.existentials,
            Step::Check(_) | Step::Compare(..) | Step::Vouch(_) => &[],
        }
    }
}

/// A calculation at work.
pub struct Calculator {
    calculation: Calculation,
    registers: Vec<Id>,
    bench: Workbench,
}

impl Calculator {
    pub fn new(calculation: Calculation, constants: &Dictionary) -> Calculator {
        let registers = calculation.registers.clone();
        Calculator { calculation, registers, bench: Workbench::new(constants) }
    }

    /// The error is the row of a [`Fault`].
    pub fn run(&mut self, row: &Row, give: &mut dyn FnMut(Row)) -> Result<(), Row> {
        let Calculator { calculation, registers, bench } = self;
        bench.tidy();
        for (var, words) in calculation.inputs.iter().zip(row.columns()) {
            registers[var.index()] = bench.values.unpack(words);
        }
        let values = &mut bench.values;
        let mut frame = Frame { registers, values, outputs: &calculation.outputs, give };
        let outcome = frame.run(&calculation.steps);
        outcome.map(drop).map_err(|fault| fault.row(calculation.span, &mut bench.values))
    }
}

struct Frame<'a> {
    registers: &'a mut [Id],
    values: &'a mut Dictionary,
    outputs: &'a [Var],
    give: &'a mut dyn FnMut(Row),
}

impl Frame<'_> {
    /// Whether the steps reached their end.
    fn run(&mut self, mut steps: &[Step]) -> Result<bool, Fault> {
        while let Some(step) = steps.split_off_first() {
            let holds = match step {
                Step::Times(var, bounds, once) => return self.each(*var, bounds, *once, steps),
                Step::Check(constraint) => constraint.holds(|var| self.time(var)),
                Step::Compare(left, comparison, right) => {
                    left.holds(*comparison, right, self.registers, self.values)?
                }
                Step::Assign(var, formula) => {
                    let value = formula.value(self.registers, self.values)?;
                    let value = value.map(|value| value.intern(self.values));
                    self.set(*var, value)
                }
                Step::Solve(var, sum, number, horizon) => {
                    let time = self.solve(*var, sum, *number).filter(|time| time <= horizon);
                    self.set(*var, time.map(Id::natural))
                }
                Step::Vouch(result) if self.registers[result.index()].is_text() => {
                    return Err(TooLarge::Number.into());
                }
                Step::Vouch(_) => true,
                Step::Invent(nulls) => {
                    self.invent(nulls);
                    true
                }
            };
            if !holds {
                return Ok(false);
            }
        }
        let ids = self.outputs.iter().map(|var| self.registers[var.index()]);
        (self.give)(Row::pack(ids, self.values));
        Ok(true)
    }

    fn each(
        &mut self,
        var: Var,
        bounds: &Bounds,
        once: bool,
        rest: &[Step],
    ) -> Result<bool, Fault> {
        let times = bounds.range(|var| self.time(var));
        let limit = times.start() + Fault::MOST_TIMES;
        if !once && times.contains(&limit) {
            return Err(Fault::TooManyTimes);
        }
        let mut has_held = false;
        for time in times {
            if time == limit {
                return Err(Fault::TooManyTimes);
            }
            self.registers[var.index()] = Id::natural(time);
            has_held |= self.run(rest)?;
            if has_held && once {
                break;
            }
        }
        Ok(has_held)
    }

    fn time(&self, var: Var) -> i128 {
        self.registers[var.index()].bits().into()
    }

    fn set(&mut self, var: Var, value: Option<Id>) -> bool {
        value.map(|id| self.registers[var.index()] = id).is_some()
    }

    fn solve(&self, var: Var, sum: &Linear, number: Var) -> Option<Time> {
        let number = self.values.as_number(self.registers[number.index()]);
        sum.solve(var, number.and_then(Number::as_integer)?, |other| self.time(other))
    }

    fn invent(&mut self, nulls: &Skolem) {
        let frontier = nulls.frontier.iter().map(|var| self.registers[var.index()]);
        let (first, _) = self.values.skolem(nulls.seed, frontier);
        for (position, var) in nulls.existentials.iter().enumerate() {
            self.registers[var.index()] = first.sibling(position);
        }
    }
}
