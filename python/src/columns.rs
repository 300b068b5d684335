//! Answers as an Arrow table.

use std::sync::Arc;

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{
    ArrayRef, Decimal128Array, Float64Array, Int64Array, LargeStringArray, RecordBatch,
    RecordBatchIterator, TimestampMicrosecondArray,
};
use elarsc::{Fact, Number, Value};
use jiff::Timestamp;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

const DECIMAL_DIGITS: u8 = 38;

#[pyclass(frozen, module = "elarsc._native")]
pub struct Table(RecordBatch);

#[pymethods]
impl Table {
    /// Arrow's interface lets a producer ignore the schema that is asked for.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        drop(requested_schema);
        let reader = RecordBatchIterator::new([Ok(self.0.clone())], self.0.schema());
        PyCapsule::new_with_value(
            py,
            FFI_ArrowArrayStream::new(Box::new(reader)),
            c"arrow_array_stream",
        )
    }
}

pub struct Layout {
    pub has_timestamps: bool,
    pub has_predicate: bool,
    /// One for each argument.
    pub names: Vec<String>,
    /// Whether fractions are decimals and not floats.
    pub is_exact: bool,
}

impl Table {
    pub fn of(facts: &[&Fact], layout: Layout) -> PyResult<Table> {
        let mut columns = vec![("time".to_owned(), times(facts, layout.has_timestamps))];
        if layout.has_predicate {
            let predicates =
                LargeStringArray::from_iter_values(facts.iter().map(|fact| &fact.predicate));
            columns.push(("predicate".to_owned(), Arc::new(predicates)));
        }
        for (position, mut name) in layout.names.into_iter().enumerate() {
            while columns.iter().any(|(taken, _)| *taken == name) {
                name.push('_');
            }
            let values: Vec<Option<&Value>> =
                facts.iter().map(|fact| fact.args.get(position)).collect();
            let too_long = || {
                PyValueError::new_err(format!(
                    "the numbers in `{name}` need more than {DECIMAL_DIGITS} digits in one column"
                ))
            };
            let array = array(&values, layout.is_exact).ok_or_else(too_long)?;
            columns.push((name, array));
        }
        RecordBatch::try_from_iter(columns)
            .map(Table)
            .map_err(|error| PyValueError::new_err(error.to_string()))
    }
}

fn times(facts: &[&Fact], has_timestamps: bool) -> ArrayRef {
    if !has_timestamps {
        return Arc::new(
            facts.iter().map(|fact| i64::try_from(fact.time).ok()).collect::<Int64Array>(),
        );
    }
    let instant =
        |fact: &&Fact| Some(fact.timestamp.as_ref()?.parse::<Timestamp>().ok()?.as_microsecond());
    Arc::new(facts.iter().map(instant).collect::<TimestampMicrosecondArray>().with_timezone("UTC"))
}

/// A column has one type, so among texts or nulls a number is written as text too.
fn array(values: &[Option<&Value>], is_exact: bool) -> Option<ArrayRef> {
    let number = |value: &Option<&Value>| match value {
        Some(Value::Number(number)) => Some(*number),
        _ => None,
    };
    let numbers: Vec<Option<Number>> = values.iter().map(number).collect();
    let present = || numbers.iter().flatten();
    if values.is_empty() || present().count() < values.iter().flatten().count() {
        let text = |value: &Value| match value {
            Value::Text(text) => text.clone(),
            other => other.to_string(),
        };
        return Some(Arc::new(
            values.iter().map(|value| value.map(text)).collect::<LargeStringArray>(),
        ));
    }
    if present().all(|number| number.as_i64().is_some()) {
        return Some(Arc::new(
            numbers.iter().map(|number| (*number)?.as_i64()).collect::<Int64Array>(),
        ));
    }
    let scale = present().map(|number| number.scale()).max()?;
    if !is_exact && scale > 0 {
        let float = |number: &Option<Number>| (*number)?.to_string().parse().ok();
        return Some(Arc::new(numbers.iter().map(float).collect::<Float64Array>()));
    }
    decimals(&numbers, scale)
}

fn decimals(numbers: &[Option<Number>], scale: u32) -> Option<ArrayRef> {
    let scaled = |number: &Option<Number>| match number {
        Some(number) => {
            number.mantissa().checked_mul(10i128.checked_pow(scale - number.scale())?).map(Some)
        }
        None => Some(None),
    };
    let array = Decimal128Array::from(numbers.iter().map(scaled).collect::<Option<Vec<_>>>()?);
    let array = array.with_precision_and_scale(DECIMAL_DIGITS, scale.try_into().ok()?).ok()?;
    array.validate_decimal_precision(DECIMAL_DIGITS).ok()?;
    Some(Arc::new(array))
}
