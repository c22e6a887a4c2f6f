//! Balances a small door line: `cargo run --example balance`.

use std::time::Duration;

use talbp_core::model::{Positions, Restriction};
use talbp_core::{Description, Error, Measure, Options, Problem, Question, solve};

fn main() -> Result<(), Error> {
    let (left, right, either) = (Positions::LEFT, Positions::RIGHT, Positions::EITHER);
    let times = [25, 35, 40, 15, 30, 20];
    let sides = [left, left, right, right, either, either];
    let mut description = Description::new(&times, Some(&sides), &[(0, 1), (0, 2), (2, 3), (1, 5), (4, 5)]);
    description.restrictions.push(Restriction::Apart(1, 4));
    let problem = Problem::new(description)?;

    let mut question = Question::minimising(Measure::CycleTime);
    question.caps.stations = Some(2);
    let mut options = Options::default();
    options.time_limit = Some(Duration::from_secs(1));
    let outcome = solve(&problem, &question, &options)?;

    println!("{:?}, bound {}", outcome.status, outcome.bound);
    if let Some(solution) = outcome.solution {
        println!("cycle time {}", solution.cycle(&problem));
        let starts = solution.starts(&problem);
        for row in solution.rows() {
            let (station, side) = (row.workplace.station + 1, ["L", "R"][row.workplace.position]);
            println!("task {}: station {station}{side}, start {}", row.task, starts[row.task]);
        }
    }
    Ok(())
}
