//! Keyword arguments as the options of a run.

use std::time::Duration;

use elarsc::cli::{CHASES, DATES, DECIMALS};
use elarsc::tools::bindings::abrupt_options;
use elarsc::{Moment, Options};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub fn options(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    let mut options = abrupt_options();
    for (key, value) in keywords {
        let key: String = key.extract()?;
        set(&mut options, &key, &value).map_err(|error| {
            let py = keywords.py();
            PyErr::from_type(error.get_type(py), format!("option `{key}`: {}", error.value(py)))
        })?;
    }
    Ok(options)
}

fn set(options: &mut Options, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
    let moment = || value.extract::<&str>().map(Moment::from).map(Some);
    match key {
        "target" => options.target = value.extract()?,
        "engine" => options.engine = value.extract()?,
        "chase" => options.chase = one_of(value, &CHASES)?,
        "start" => options.from = moment()?,
        "horizon" => options.horizon = moment()?,
        "at" => options.at = moment()?,
        "zone" => options.zone = value.extract()?,
        "decimal" => options.decimal = Some(one_of(value, &DECIMALS)?),
        "dates" => options.dates = Some(one_of(value, &DATES)?),
        "timeout" => {
            let timeout = Duration::try_from_secs_f64(value.extract()?);
            options.timeout =
                Some(timeout.map_err(|error| PyValueError::new_err(error.to_string()))?);
        }
        "max_facts" => options.max_facts = value.extract()?,
        "max_depth" => options.max_depth = value.extract()?,
        "threads" => options.threads = value.extract()?,
        "lateness" => options.lateness = value.extract()?,
        "history" => options.history = value.extract()?,
        "ahead" => options.ahead = value.extract()?,
        _ => return Err(PyTypeError::new_err("there is no such option")),
    }
    Ok(())
}

fn one_of<T: Copy>(value: &Bound<'_, PyAny>, words: &[(&str, T)]) -> PyResult<T> {
    let word: &str = value.extract()?;
    words.iter().find(|(known, _)| *known == word).map(|&(_, meaning)| meaning).ok_or_else(|| {
        let known: Vec<&str> = words.iter().map(|&(known, _)| known).collect();
        PyValueError::new_err(format!("`{word}` is not one of {}", known.join(", ")))
    })
}
