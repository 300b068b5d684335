//! Functions and aggregates over values, without the product's.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use elarsc_rules::Operator;
use regex::Regex;

use super::value::{TooBig, UNIT, Value, calculate};

const LONGEST_TEXT: usize = 1000;
const LARGEST_EXPONENT: i128 = 200;

/// `None` if the function is not defined for these values.
pub fn apply(function: &str, args: &[Value]) -> Result<Option<Value>, TooBig> {
    Ok(match function {
        "concat" | "lower" | "upper" | "substring" | "extract" => match text(function, args) {
            Some(text) if text.len() > LONGEST_TEXT => return Err(TooBig),
            text => text.map(Value::Text),
        },
        "length" | "parse" => match args {
            [Value::Text(text)] if function == "parse" => parse(text)?,
            [Value::Text(text)] => Some(Value::integer(text.chars().count() as i64)),
            _ => None,
        },
        _ => match args.iter().map(Value::number).collect::<Option<Vec<i128>>>() {
            Some(numbers) => number(function, &numbers)?.map(Value::Number),
            None => None,
        },
    })
}

fn whole(number: i128) -> Option<i128> {
    (number % UNIT == 0).then_some(number / UNIT)
}

fn floor(number: i128, step: i128) -> i128 {
    number - number.rem_euclid(step)
}

fn round(number: i128, places: i128) -> i128 {
    let step = 10i128.pow((12 - places).clamp(0, 30) as u32);
    let below = floor(number, step);
    let by_distance_then_parity =
        |candidate: &i128| ((candidate - number).abs(), (candidate / step).rem_euclid(2));
    [below, below + step].into_iter().min_by_key(by_distance_then_parity).unwrap()
}

fn power(base: i128, exponent: i128) -> Result<Option<i128>, TooBig> {
    if exponent.abs() > LARGEST_EXPONENT {
        return Err(TooBig);
    }
    let mut product = UNIT;
    for _ in 0..exponent.abs() {
        product = calculate(product, Operator::Multiply, base)?.unwrap();
    }
    if exponent < 0 { calculate(UNIT, Operator::Divide, product) } else { Ok(Some(product)) }
}

/// The nearest number of nine places. No root lies halfway between two of them.
fn root(number: i128) -> i128 {
    let square = number * 1_000_000;
    let below = square.isqrt();
    (below + i128::from(square > below * below + below)) * 1000
}

fn number(function: &str, args: &[i128]) -> Result<Option<i128>, TooBig> {
    Ok(match (function, args) {
        ("number", &[time]) => Some(time),
        ("abs", &[x]) => Some(x.abs()),
        ("floor", &[x]) => Some(floor(x, UNIT)),
        ("ceil", &[x]) => Some(-floor(-x, UNIT)),
        ("round", &[x]) => Some(round(x, 0)),
        ("round", &[x, places]) => whole(places).map(|places| round(x, places)),
        ("mod", &[_, 0]) => None,
        ("mod", &[x, divisor]) => Some((x % divisor + divisor) % divisor),
        ("min", _) => args.iter().copied().min(),
        ("max", _) => args.iter().copied().max(),
        ("pow", &[base, exponent]) => match whole(exponent) {
            Some(exponent) => power(base, exponent)?,
            None => None,
        },
        ("sqrt", &[x]) => (x >= 0).then(|| root(x)),
        _ => panic!("the reference evaluator does not know `{function}`"),
    })
}

fn text(function: &str, args: &[Value]) -> Option<String> {
    match (function, args) {
        ("concat", _) => args
            .iter()
            .map(|arg| match arg {
                Value::Text(text) => Some(text.clone()),
                Value::Number(_) => Some(arg.to_string()),
                Value::Null(_) => None,
            })
            .collect(),
        ("lower", [Value::Text(text)]) => Some(text.to_lowercase()),
        ("upper", [Value::Text(text)]) => Some(text.to_uppercase()),
        ("substring", [Value::Text(text), Value::Number(first), Value::Number(count)]) => {
            let skipped = usize::try_from(whole(*first)? - 1).ok()?;
            Some(text.chars().skip(skipped).take(usize::try_from(whole(*count)?).ok()?).collect())
        }
        ("extract", [Value::Text(text), Value::Text(pattern)]) => {
            let groups = regex(pattern).captures(text)?;
            Some(groups.get(1).or(groups.get(0))?.as_str().to_owned())
        }
        _ => None,
    }
}

/// It gives up on numbers that are not spelt as a program would spell them, such as `1e3`.
fn parse(text: &str) -> Result<Option<Value>, TooBig> {
    if regex(r"^-?[0-9]{1,15}(\.[0-9]{1,12})?$").is_match(text) {
        Ok(Some(Value::parse_number(text)))
    } else if text.trim().parse::<f64>().is_ok() {
        Err(TooBig)
    } else {
        Ok(None)
    }
}

fn regex(pattern: &str) -> Rc<Regex> {
    thread_local! {
        static COMPILED: RefCell<BTreeMap<String, Rc<Regex>>> =
            const { RefCell::new(BTreeMap::new()) };
    }
    COMPILED.with_borrow_mut(|compiled| {
        let compile = || Rc::new(Regex::new(pattern).unwrap());
        compiled.entry(pattern.to_owned()).or_insert_with(compile).clone()
    })
}

/// Whether a pattern occurs in a value. `None` if that is no text.
pub fn occurs(pattern: &Value, value: &Value) -> Option<bool> {
    let (Value::Text(pattern), Value::Text(text)) = (pattern, value) else { return None };
    Some(regex(pattern).is_match(text))
}

pub fn summarise(function: &str, tuples: &BTreeSet<Vec<Value>>) -> Result<Option<i128>, TooBig> {
    // They come in ascending order.
    let numbers: Vec<i128> = tuples.iter().filter_map(|tuple| tuple[0].number()).collect();
    match function {
        "count" => Ok(Some(tuples.len() as i128 * UNIT)),
        "sum" => calculate(numbers.iter().sum(), Operator::Add, 0),
        "avg" => calculate(numbers.iter().sum(), Operator::Divide, numbers.len() as i128 * UNIT),
        "min" => Ok(numbers.first().copied()),
        "max" => Ok(numbers.last().copied()),
        "median" if numbers.is_empty() => Ok(None),
        "median" => {
            let middle = numbers[(numbers.len() - 1) / 2] + numbers[numbers.len() / 2];
            if middle % 2 == 0 { Ok(Some(middle / 2)) } else { Err(TooBig) }
        }
        _ => panic!("the reference evaluator does not know `{function}`"),
    }
}
