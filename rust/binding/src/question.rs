//! What is asked of a line.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::{self as core, Measure, Value};

fn measure(name: &str) -> PyResult<Measure> {
    match name {
        "cycle_time" => Ok(Measure::CycleTime),
        "stations" => Ok(Measure::Stations),
        "operators" => Ok(Measure::Operators),
        _ => Err(PyValueError::new_err(format!("there is no measure {name:?}"))),
    }
}

#[pyclass(frozen, module = "talbp._native")]
pub struct Question(pub core::Question);

#[pymethods]
impl Question {
    #[new]
    #[pyo3(signature = (objective, tie_break=None, *, cycle_time=None, stations=None, operators=None))]
    fn new(
        objective: &str,
        tie_break: Option<&str>,
        cycle_time: Option<Value>,
        stations: Option<usize>,
        operators: Option<usize>,
    ) -> PyResult<Self> {
        let mut question = core::Question::minimising(measure(objective)?);
        question.tie_break = tie_break.map(measure).transpose()?;
        question.caps.cycle_time = cycle_time;
        question.caps.stations = stations;
        question.caps.operators = operators;
        Ok(Self(question))
    }
}
