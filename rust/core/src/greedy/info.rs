//! The tasks of a line, laid out for the steps of a decode.

use super::ready::ones;
use super::rules::Book;
use crate::line::{Line, Time};
use crate::random::Random;
use crate::sides::Side;

/// What one step needs to know of a task.
#[derive(Clone, Copy, Debug)]
pub(super) struct Info {
    pub time: Time,
    /// All ones for each side whose ready sets it joins. Those of a restricted task are left to its offers.
    pub listed: [u64; 2],
    /// Its part in the hash of a set of tasks.
    pub key: u64,
    /// Its position among the tasks by rising time.
    pub length: u32,
    /// Its part of the decoder's list of successors.
    pub arcs: [u32; 2],
    pub is_restricted: bool,
}

pub(super) fn describe(line: &Line, book: &Book, by_time: &[u32]) -> Vec<Info> {
    let (mut random, mut arcs) = (Random::new(0), 0);
    let describe = |task: usize| {
        let (is_restricted, first_arc) = (book.is_restricted(task), arcs);
        arcs += line.successors.degree(task) as u32;
        let listed = Side::BOTH.map(|side| ones(line.sides_of(task).has(side) && !is_restricted));
        Info { time: line.times[task], listed, key: random.bits(), length: 0, arcs: [first_arc, arcs], is_restricted }
    };
    let mut info: Vec<Info> = (0..line.len()).map(describe).collect();
    by_time.iter().zip(0..).for_each(|(&task, length)| info[task as usize].length = length);
    info
}
