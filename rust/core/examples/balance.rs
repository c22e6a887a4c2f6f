//! Balances a small door line: `cargo run --example balance`.

use std::time::Duration;

use talbp_core::Sides::{Either, Left, Right};
use talbp_core::{Error, Line, Objective, Options, Restriction, solve};

fn main() -> Result<(), Error> {
    let times = [25, 35, 40, 15, 30, 20];
    let sides = [Left, Left, Right, Right, Either, Either];
    let precedence = [(0, 1), (0, 2), (2, 3), (1, 5), (4, 5)];
    let line = Line::new(&times, Some(&sides), &precedence)?.with_restrictions(vec![Restriction::Apart(1, 4)])?;

    let mut options = Options::default();
    options.time_limit = Some(Duration::from_secs(1));
    let outcome = solve(&line, Objective::CycleTime { stations: 2 }, &options)?;

    println!("{:?}, bound {}", outcome.status, outcome.lower_bound);
    if let Some(balance) = outcome.balance {
        println!("cycle time {}", balance.cycle_time(&line));
        for (task, slot) in balance.slots.iter().enumerate() {
            println!("task {task}: station {}{}, start {}", slot.station + 1, ["L", "R"][slot.side], slot.start);
        }
    }
    Ok(())
}
