//! Admits a calculation only if 64-bit integers are sure to give its exact result.

use elarsc_rules::{
    Aggregate, Capabilities, Comparison, Expr, Function, Operator, Rule, Sort, Term, Time,
};

use super::domain::Domain;
use crate::terms::{compare, integer, variable};

/// The reason for a refusal.
type Exact = Result<(), &'static str>;

fn operand(domain: Domain, capabilities: &Capabilities) -> Exact {
    match domain {
        Domain { has_other_numbers: true, .. } => {
            Err("it calculates with 64-bit integers only, and other numbers can get here")
        }
        Domain { has_tokens: true, .. } if !capabilities.lenient_arithmetic => {
            Err("its arithmetic is not defined on text or nulls, which can get here")
        }
        _ => Ok(()),
    }
}

fn result(domain: Domain) -> Exact {
    i64::try_from(domain.magnitude).map(drop).map_err(|_| "this could overflow its 64-bit integers")
}

pub fn expr(
    whole: &Expr,
    variables: &[Domain],
    horizon: Time,
    capabilities: &Capabilities,
) -> Exact {
    match whole {
        Expr::Term(_) => return Ok(()),
        Expr::Time(_) => {}
        Expr::Binary(_, Operator::Divide, _) => return Err("it has no exact division"),
        Expr::Binary(left, _, right) => {
            for side in [left, right] {
                expr(side, variables, horizon, capabilities)?;
                operand(Domain::of_expr(side, variables, horizon), capabilities)?;
            }
        }
    }
    result(Domain::of_expr(whole, variables, horizon))
}

/// Also keeps tuples whose first term is no number from the engine, by adding 0 to that term.
pub fn aggregate(
    aggregate: &mut Aggregate,
    rule: &mut Rule,
    variables: &[Domain],
    capabilities: &Capabilities,
) -> Exact {
    let first = Domain::of_term(&aggregate.tuple[0], variables);
    match aggregate.function {
        Function::Count => return Ok(()),
        Function::Avg => return Err("it has no exact average"),
        function => {
            operand(first, capabilities).and(result(Domain::of_aggregate(function, first)))?
        }
    }
    if first.has_tokens {
        let number = rule.variable("Number", Sort::Value);
        let term = std::mem::replace(&mut aggregate.tuple[0], Term::Var(number));
        let plus_zero =
            Expr::Binary(Expr::Term(term).into(), Operator::Add, Expr::Term(integer(0)).into());
        aggregate.body.push(compare(variable(number), Comparison::Equal, plus_zero));
    }
    Ok(())
}
