//! Data for a run: files, rows, and Arrow tables, whose buffers are read where they are.

use std::fmt::{Display, Write};
use std::path::PathBuf;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::types::*;
use arrow_array::{
    Array, ArrowPrimitiveType, RecordBatch, RecordBatchReader, downcast_dictionary_array,
};
use arrow_pyarrow::FromPyArrow;
use arrow_schema::{DataType, TimeUnit};
use elarsc::Data;
use elarsc::tools::bindings::{CellKind, Frame, frame_data};
use jiff::Timestamp;
use jiff::tz::Offset;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::cells::{Cell, Rows};

#[pyclass(frozen, from_py_object, module = "elarsc._native")]
#[derive(Clone)]
pub struct Source(pub Data);

#[pymethods]
impl Source {
    #[staticmethod]
    fn file(path: PathBuf, predicate: Option<String>) -> Source {
        Source(predicate.into_iter().fold(Data::file(path), Data::table_for))
    }

    #[staticmethod]
    fn text(name: &str, text: &str) -> Source {
        Source(Data::bytes(name, text))
    }

    #[staticmethod]
    fn rows(predicate: &str, names: Vec<String>, rows: Vec<Vec<Option<Cell>>>) -> Source {
        Source(frame_data(predicate, Arc::new(Rows { names, rows })))
    }

    #[staticmethod]
    fn arrow(predicate: &str, table: &Bound<'_, PyAny>) -> PyResult<Source> {
        let reader = RecordBatchStreamReader::from_pyarrow_bound(table)?;
        let names = reader.schema().fields().iter().map(|field| field.name().clone()).collect();
        let mut frame = Batches { names, batches: Vec::new(), rows: 0 };
        for batch in reader {
            let batch = batch.map_err(|error| PyValueError::new_err(error.to_string()))?;
            let first_row = frame.rows;
            frame.rows += batch.num_rows();
            frame.batches.push((first_row, batch));
        }
        Ok(Source(frame_data(predicate, Arc::new(frame))))
    }
}

#[derive(Debug)]
struct Batches {
    names: Vec<String>,
    /// Each with the number of rows before it.
    batches: Vec<(usize, RecordBatch)>,
    rows: usize,
}

impl Frame for Batches {
    fn names(&self) -> &[String] {
        &self.names
    }

    fn rows(&self) -> usize {
        self.rows
    }

    fn write_cell(&self, row: usize, column: usize, out: &mut String) -> CellKind {
        let (first_row, batch) =
            &self.batches[self.batches.partition_point(|&(first, _)| first <= row) - 1];
        write_cell(batch.column(column).as_ref(), row - first_row, out)
    }
}

fn write_cell(array: &dyn Array, row: usize, out: &mut String) -> CellKind {
    if array.is_null(row) {
        return CellKind::Missing;
    }
    match array.data_type() {
        DataType::Null => CellKind::Missing,
        DataType::Boolean => spell(array.as_boolean().value(row), CellKind::Text, out),
        DataType::Utf8 => text(array.as_string::<i32>().value(row), out),
        DataType::LargeUtf8 => text(array.as_string::<i64>().value(row), out),
        DataType::Utf8View => text(array.as_string_view().value(row), out),
        DataType::Int8 => integer(at::<Int8Type>(array, row), out),
        DataType::Int16 => integer(at::<Int16Type>(array, row), out),
        DataType::Int32 => integer(at::<Int32Type>(array, row), out),
        DataType::Int64 => integer(at::<Int64Type>(array, row), out),
        DataType::UInt8 => integer(at::<UInt8Type>(array, row), out),
        DataType::UInt16 => integer(at::<UInt16Type>(array, row), out),
        DataType::UInt32 => integer(at::<UInt32Type>(array, row), out),
        DataType::UInt64 => integer(at::<UInt64Type>(array, row), out),
        DataType::Float32 => float(at::<Float32Type>(array, row), out),
        DataType::Float64 => float(at::<Float64Type>(array, row), out),
        DataType::Decimal32(..) => decimal::<Decimal32Type>(array, row, out),
        DataType::Decimal64(..) => decimal::<Decimal64Type>(array, row, out),
        DataType::Decimal128(..) => decimal::<Decimal128Type>(array, row, out),
        DataType::Decimal256(..) => decimal::<Decimal256Type>(array, row, out),
        DataType::Timestamp(unit, zone) => timestamp(array, row, *unit, zone.is_some(), out),
        DataType::Date32 => calendar(array.as_primitive::<Date32Type>().value_as_date(row), out),
        DataType::Date64 => calendar(array.as_primitive::<Date64Type>().value_as_date(row), out),
        DataType::Time64(TimeUnit::Microsecond) => {
            calendar(array.as_primitive::<Time64MicrosecondType>().value_as_time(row), out)
        }
        DataType::Time64(TimeUnit::Nanosecond) => {
            calendar(array.as_primitive::<Time64NanosecondType>().value_as_time(row), out)
        }
        _ => downcast_dictionary_array!(
            array => array.key(row).map_or(CellKind::Missing, |key| write_cell(array.values(), key, out)),
            other => spell(other, CellKind::Unsupported, out)
        ),
    }
}

fn at<T: ArrowPrimitiveType>(array: &dyn Array, row: usize) -> T::Native {
    array.as_primitive::<T>().value(row)
}

fn spell(value: impl Display, kind: CellKind, out: &mut String) -> CellKind {
    write!(out, "{value}").map_or(CellKind::Unsupported, |()| kind)
}

fn text(value: &str, out: &mut String) -> CellKind {
    out.push_str(value);
    CellKind::Text
}

fn integer(value: impl itoa::Integer, out: &mut String) -> CellKind {
    out.push_str(itoa::Buffer::new().format(value));
    CellKind::Number
}

/// The shortest decimal that reads back as the same float, which is what Python prints.
fn float(value: impl zmij::Float + Into<f64>, out: &mut String) -> CellKind {
    if !value.into().is_finite() {
        return CellKind::Missing;
    }
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format_finite(value);
    // pandas turns a column of integers into floats as soon as one is missing.
    out.push_str(digits.strip_suffix(".0").unwrap_or(digits));
    CellKind::Number
}

fn decimal<T: DecimalType>(array: &dyn Array, row: usize, out: &mut String) -> CellKind {
    spell(array.as_primitive::<T>().value_as_string(row), CellKind::Number, out)
}

/// One without a zone is written without one, so that it is read in the program's.
fn timestamp(
    array: &dyn Array,
    row: usize,
    unit: TimeUnit,
    has_zone: bool,
    out: &mut String,
) -> CellKind {
    let instant = match unit {
        TimeUnit::Second => Timestamp::from_second(at::<TimestampSecondType>(array, row)),
        TimeUnit::Millisecond => {
            Timestamp::from_millisecond(at::<TimestampMillisecondType>(array, row))
        }
        TimeUnit::Microsecond => {
            Timestamp::from_microsecond(at::<TimestampMicrosecondType>(array, row))
        }
        TimeUnit::Nanosecond => {
            Timestamp::from_nanosecond(at::<TimestampNanosecondType>(array, row).into())
        }
    };
    match instant.ok() {
        Some(instant) if has_zone => spell(instant, CellKind::Text, out),
        instant => calendar(instant.map(|instant| Offset::UTC.to_datetime(instant)), out),
    }
}

fn calendar(value: Option<impl Display>, out: &mut String) -> CellKind {
    match value {
        Some(value) => spell(value, CellKind::Text, out),
        None => spell("time beyond the calendar", CellKind::Unsupported, out),
    }
}
