use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use talbp_core::{self as core, Balance, Model, Overload, Slot, Time, Value};

use crate::refused;
use crate::restrictions::{Rule, restriction, sides};

/// A balance as columns: mated-stations, sides and starts.
pub type Columns = (Vec<usize>, Vec<usize>, Vec<Time>);
/// The same from outside, where a task that has no place yet has a negative mated-station.
pub type Given = (Vec<i64>, Vec<usize>, Vec<Time>);
/// Each model's weight and times, and the numerator and denominator of the overload.
type Mix = (Vec<(u64, Vec<Time>)>, u64, u64);

pub fn columns(balance: &Balance) -> Columns {
    balance.slots.iter().map(|slot| (slot.station, slot.side, slot.start)).collect()
}

pub fn balance((stations, sides, starts): Columns) -> Balance {
    let slots = stations.into_iter().zip(sides).zip(starts);
    Balance { slots: slots.map(|((station, side), start)| Slot { station, side, start }).collect() }
}

pub fn given_balance((stations, sides, starts): Given) -> Balance {
    let stations = stations.into_iter().map(|station| usize::try_from(station).unwrap_or(Slot::UNPLACED.station));
    balance((stations.collect(), sides, starts))
}

fn with_mix(line: core::Line, mix: Option<Mix>) -> Result<core::Line, core::Error> {
    let Some((models, numerator, denominator)) = mix else { return Ok(line) };
    let models: Vec<Model> = models.into_iter().map(|(weight, times)| Model { weight, times }).collect();
    line.with_models(&models, Overload { numerator, denominator })
}

#[pyclass(frozen, module = "talbp._native")]
pub struct Line(pub Arc<core::Line>);

#[pymethods]
impl Line {
    #[new]
    fn new(
        py: Python<'_>,
        times: Vec<Time>,
        letters: Option<String>,
        before: Vec<usize>,
        after: Vec<usize>,
        rules: Vec<Rule>,
        mix: Option<Mix>,
    ) -> PyResult<Self> {
        if before.len() != after.len() {
            return Err(PyValueError::new_err("every arc needs two ends"));
        }
        let sides = letters.map(|letters| letters.chars().map(sides).collect::<PyResult<Vec<_>>>()).transpose()?;
        let restrictions = rules.into_iter().map(restriction).collect::<PyResult<_>>()?;
        let line = py.detach(|| {
            let arcs: Vec<_> = before.into_iter().zip(after).collect();
            with_mix(core::Line::new(&times, sides.as_deref(), &arcs)?, mix)?.with_restrictions(restrictions)
        });
        Ok(Self(Arc::new(line.map_err(refused)?)))
    }

    #[getter]
    fn step(&self) -> Time {
        self.0.step()
    }

    #[getter]
    fn reach(&self) -> usize {
        self.0.reach()
    }

    #[getter]
    fn resolution(&self) -> Value {
        self.0.resolution()
    }

    /// In ticks times the resolution. It refuses a balance that breaks a rule.
    fn cycle_value(&self, columns: Columns) -> PyResult<Value> {
        let balance = balance(columns);
        let value = balance.is_valid(&self.0).then(|| balance.cycle_value(&self.0));
        value.ok_or_else(|| PyValueError::new_err("the balance breaks a rule"))
    }

    fn weighted_order(&self, py: Python<'_>) -> Vec<u32> {
        py.detach(|| core::weighted_order(&self.0))
    }
}
