//! Runs one search over orders from several starts, each on a thread of its own.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use talbp_core::{Error, OrderSearch, Value};

use crate::decoder::{Decoder, Scored, scored};
use crate::refused;
use crate::watch::Watch;

/// How often the calling thread looks at the watch while it waits for the others.
const WAIT: Duration = Duration::from_millis(1);

/// An order, and the seed that draws among its equally good moves.
pub type Start = (Vec<u32>, u64);
/// The trial cycle time, whether the search is hasty, and what ends it.
pub type Plan<'py> = (Value, bool, PyRef<'py, Watch>);
/// The order reached and its score, then the shortest valid order on the way and its cycle time, then the orders rated.
pub type Searched = (Vec<u32>, Scored, Option<(Vec<u32>, Value)>, u64);
type Search<'a> = OrderSearch<'a, &'a mut dyn FnMut() -> bool>;

/// Only the calling thread asks the watch, so Python code never runs on a thread that Python does not know.
pub fn search(
    py: Python<'_>,
    decoder: &Decoder,
    starts: &[Start],
    (trial, is_hasty, watch): &Plan<'_>,
    work: impl Fn(&mut Search<'_>) -> Result<(), Error> + Sync,
) -> PyResult<Vec<Searched>> {
    let (watch, grain): (&Watch, _) = (watch, decoder.0.grain());
    let run = |(order, seed): &Start, stop: &mut dyn FnMut() -> bool| {
        let search: Search<'_> = OrderSearch::new(&decoder.0, order, decoder.trial(*trial), *seed, stop as _)?;
        let mut search = if *is_hasty { search.hasty() } else { search };
        work(&mut search)?;
        let shortest = search.shortest().map(|(order, time)| (order.clone(), Value::from(*time) * grain));
        Ok((search.order(), scored(search.score(), grain), shortest, search.rated()))
    };
    py.detach(|| side_by_side(starts, watch, run)).into_iter().collect::<Result<_, _>>().map_err(refused)
}

/// A start that gets no thread runs on the calling one.
fn side_by_side<T: Send>(
    starts: &[Start],
    watch: &Watch,
    run: impl Fn(&Start, &mut dyn FnMut() -> bool) -> T + Sync,
) -> Vec<T> {
    let (halt, run) = (&AtomicBool::new(false), &run);
    let (running, all_done) = channel::<()>();
    std::thread::scope(|scope| {
        let spawn = |start| {
            let running = running.clone();
            let help = move || {
                let _held_to_the_end = running;
                run(start, &mut || halt.load(Relaxed))
            };
            std::thread::Builder::new().spawn_scoped(scope, help).ok()
        };
        let helpers: Vec<_> = starts.iter().skip(1).rev().map_while(spawn).collect();
        drop(running);
        let own = &starts[..starts.len() - helpers.len()];
        let mut results: Vec<T> =
            own.iter().map(|start| run(start, &mut watch.after_each_decode(start.0.len()))).collect();
        while !watch.must_stop() && all_done.recv_timeout(WAIT) == Err(RecvTimeoutError::Timeout) {}
        halt.store(true, Relaxed);
        let joined = helpers.into_iter().rev().map(|helper| helper.join());
        results.extend(joined.map(|result| result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))));
        results
    })
}
