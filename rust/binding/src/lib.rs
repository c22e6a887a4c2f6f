//! `talbp._native`: converts arguments, releases the GIL, and calls the core.

mod clearance;
mod conflict;
mod day;
mod decoder;
mod genetic;
mod line;
mod memory;
mod order_search;
mod question;
mod reachable;
mod rebalance;
mod restrictions;
mod solution;
mod solve;
mod watch;
mod workbook;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::clearance::Placed;
    #[pymodule_export]
    use crate::conflict::{conflict, narrow};
    #[pymodule_export]
    use crate::day::Day;
    #[pymodule_export]
    use crate::decoder::Decoder;
    #[pymodule_export]
    use crate::genetic::GeneticDecoder;
    #[pymodule_export]
    use crate::line::Line;
    #[pymodule_export]
    use crate::memory::on_no_memory;
    #[pymodule_export]
    use crate::order_search::{Orders, ScoredOrder};
    #[pymodule_export]
    use crate::question::Question;
    #[pymodule_export]
    use crate::reachable::reachable_stations;
    #[pymodule_export]
    use crate::rebalance::rebalance;
    #[pymodule_export]
    use crate::solution::Solution;
    #[pymodule_export]
    use crate::solve::solve;
    #[pymodule_export]
    use crate::watch::Watch;
    #[pymodule_export]
    use crate::workbook::{decoded_text, workbook_sheets};
}

fn refused(error: talbp_core::Error) -> PyErr {
    match error.kind() {
        talbp_core::ErrorKind::Machine => pyo3::exceptions::PyOSError::new_err(error.to_string()),
        _ => pyo3::exceptions::PyValueError::new_err(error.to_string()),
    }
}
