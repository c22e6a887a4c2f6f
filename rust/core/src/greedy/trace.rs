//! What one decode can spare the decodes of orders that differ from its own in the position of one task.
//!
//! They are the same decode until that task gets ready, so they start from a checkpoint. Once they have placed the task
//! and open a mated-station with the same tasks placed, they are the same decode again, and take over its ending.

use super::decoder::Decoder;
use super::fitness::Totals;
use super::ranking::Ranking;
use super::state::{State, Stop};

/// A checkpoint is as large as the line, so their number is capped.
const MOST_CHECKPOINTS: usize = 16;

/// A decode that is about to fill a mated-station.
#[derive(Clone, Debug, Default)]
struct Checkpoint {
    state: State,
    /// Of the mated-stations before it.
    closed: Totals,
}

/// The totals from a mated-station to the end of the line.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ending {
    /// The key of the state that opened the mated-station.
    pub key: u64,
    pub totals: Totals,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Trace {
    /// Holds memory beyond the `taken` ones.
    checkpoints: Vec<Checkpoint>,
    taken: usize,
    /// By mated-station. There are none unless the trace is whole.
    endings: Vec<Ending>,
    /// The totals of each mated-station by itself.
    stations: Vec<Ending>,
}

impl Trace {
    pub fn forget(&mut self) {
        self.taken = 0;
        self.endings.clear();
    }

    /// Forgets all that the position of a task may have changed.
    pub fn forget_from(&mut self, task: usize) {
        self.taken = self.usable(task);
        self.endings.clear();
    }

    /// Of the whole decode, if the trace is whole.
    pub fn totals(&self) -> Option<&Totals> {
        self.endings.first().map(|ending| &ending.totals)
    }

    pub fn ending(&self, station: usize) -> Option<&Ending> {
        self.endings.get(station)
    }

    /// How many checkpoints lie before every step at which a task is ready.
    fn usable(&self, task: usize) -> usize {
        let before_ready = self.checkpoints[..self.taken].partition_point(|it| it.state.nodes[task].pending > 0);
        before_ready.max(1).min(self.taken)
    }

    /// Puts a state as far on as the position of a task cannot matter, and returns the totals up to there.
    pub fn resume(&self, decoder: &Decoder, ranking: &Ranking, task: usize, state: &mut State) -> Totals {
        self.restore(decoder, ranking, self.usable(task), state)
    }

    /// From the last of the first `count` checkpoints.
    fn restore(&self, decoder: &Decoder, ranking: &Ranking, count: usize, state: &mut State) -> Totals {
        let Some(checkpoint) = self.checkpoints[..count].last() else {
            state.reset(decoder, ranking);
            return Totals::default();
        };
        state.copy_from(decoder, &checkpoint.state);
        state.ready.rerank(decoder, ranking);
        checkpoint.closed
    }

    /// Decodes what the trace lacks. `None` if it was told to stop.
    pub fn complete(&mut self, decoder: &Decoder, ranking: &Ranking, state: &mut State, stop: Stop) -> Option<Totals> {
        if let Some(&totals) = self.totals() {
            return Some(totals);
        }
        let spacing = decoder.stations.min(decoder.line.len()).div_ceil(MOST_CHECKPOINTS);
        let mut closed = self.restore(decoder, ranking, self.taken, state);
        self.stations.truncate(state.front.station);
        while state.front.left > 0 {
            if state.front.station == self.taken * spacing && self.taken < MOST_CHECKPOINTS {
                self.take(decoder, state, closed);
            }
            let key = state.key(decoder);
            let totals = state.finish_station(decoder, ranking, stop)?;
            self.stations.push(Ending { key, totals });
            closed.add(&totals);
        }
        self.endings.clone_from(&self.stations);
        for station in (1..self.endings.len()).rev() {
            let later = self.endings[station].totals;
            self.endings[station - 1].totals.add(&later);
        }
        Some(closed)
    }

    fn take(&mut self, decoder: &Decoder, state: &State, closed: Totals) {
        if self.checkpoints.len() == self.taken {
            self.checkpoints.push(Checkpoint::default());
        }
        let checkpoint = &mut self.checkpoints[self.taken];
        checkpoint.state.copy_from(decoder, state);
        checkpoint.closed = closed;
        self.taken += 1;
    }
}
