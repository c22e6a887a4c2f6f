//! One mated-station being filled: which tasks are ready for it, and which it is bound to take.

use crate::bits::{self, flip, has};
use crate::line::Time;
use crate::line::graph::Graph;
use crate::prepare::Prepared;

/// Added to the count of what a task waits for once it is placed, so that it is never ready again.
pub const PLACED: u32 = 1 << 30;

/// The arcs between start groups in one direction, and how many of them each group still waits for.
#[derive(Debug)]
pub struct Flow {
    pub arcs: Graph,
    /// By task, and kept at the lead of its start group. The others never reach zero.
    pub pending: Vec<u32>,
}

/// The partial line that is being extended. Moving to another costs only what differs.
#[derive(Debug)]
pub struct Cursor {
    pub placed: Vec<u64>,
    pub flows: [Flow; 2],
    /// The first task of each task's start group, which stands for it.
    pub lead: Vec<u32>,
}

impl Cursor {
    pub fn new(prepared: &Prepared) -> Self {
        let (count, starts) = (prepared.line.len(), &prepared.starts);
        let lead: Vec<u32> = starts.part.iter().map(|&start| starts.members.row(start)[0]).collect();
        let flows = [0, 1].map(|direction| {
            let arcs = Graph::new(count, prepared.after(direction).arcs().filter(|&(a, b)| lead[a] != lead[b]));
            let mut pending: Vec<u32> = (0..count).map(|task| u32::from(lead[task] as usize != task)).collect();
            arcs.arcs().for_each(|(_, next)| pending[lead[next] as usize] += 1);
            Flow { arcs, pending }
        });
        Self { placed: bits::empty(count), flows, lead }
    }

    pub fn move_to(&mut self, placed: &[u64]) {
        for task in bits::members(self.placed.iter().zip(placed).map(|(old, new)| old ^ new)) {
            let change = if has(placed, task) { u32::MAX } else { 1 };
            for Flow { arcs, pending } in &mut self.flows {
                pending[task] ^= PLACED;
                for lead in arcs.of(task).map(|next| self.lead[next] as usize) {
                    pending[lead] = pending[lead].wrapping_add(change);
                }
            }
        }
        self.placed.copy_from_slice(placed);
    }

    /// Places or takes back one task for the length of a load search, which keeps only its own direction up to date.
    #[inline]
    pub fn toggle(&mut self, direction: usize, task: usize) {
        flip(&mut self.placed, task);
        self.flows[direction].pending[task] ^= PLACED;
    }
}

/// The work that the open mated-station is bound to take and has not yet.
#[derive(Clone, Copy, Debug, Default)]
pub struct Owed {
    pub tasks: usize,
    /// By the set of sides that it may go to.
    pub work: [Time; 4],
}

/// Tasks that are bound to the open mated-station: because it is their last, or because a partner is in it.
#[derive(Debug)]
pub struct Claims {
    /// The sides that a claimed task may still take; 0 if it is not claimed.
    pub sides: Vec<u8>,
    /// Each change to `sides`, with the value before it.
    pub trail: Vec<(u32, u8)>,
    open: Vec<(usize, u8)>,
}

/// What a claim has to fit in.
#[derive(Clone, Copy)]
pub struct Room {
    pub direction: usize,
    pub station: usize,
    pub open_sides: u8,
    pub time: Time,
}

impl Claims {
    pub fn new(tasks: usize) -> Self {
        Self { sides: vec![0; tasks], trail: vec![], open: vec![] }
    }

    /// Claims a task for some sides, and with it its cluster and all that is left of what they wait for. Returns
    /// false if that cannot be; `undo` takes the claims back either way.
    pub fn claim(
        &mut self,
        prepared: &Prepared,
        placed: &[u64],
        room: Room,
        first: (usize, u8),
        owed: &mut Owed,
    ) -> bool {
        let line = &prepared.line;
        self.open.clear();
        self.open.push(first);
        while let Some((task, wanted)) = self.open.pop() {
            let old = self.sides[task];
            if has(placed, task) || (old != 0 && old & wanted == old) {
                continue;
            }
            let free =
                || prepared.links.agreed(task, |other| prepared.own_sides(other, room.station) & room.open_sides);
            let sides = wanted & if old == 0 { free() } else { old };
            if sides == 0 {
                return false;
            }
            for (task, sides) in prepared.links.following(task, sides) {
                let old = std::mem::replace(&mut self.sides[task], sides);
                self.trail.push((task as u32, old));
                owed.work[sides as usize] += line.times[task];
                if old != 0 {
                    owed.work[old as usize] -= line.times[task];
                    continue;
                }
                owed.tasks += 1;
                if line.rules.apart.of(task).any(|other| self.sides[other] != 0) {
                    return false;
                }
                // Partners come with the group, and the rest of the cluster is among what they wait for.
                self.open.extend(prepared.before(room.direction).of(task).map(|other| (other, 3)));
            }
            if owed.work.iter().sum::<Time>() > room.time {
                return false;
            }
        }
        true
    }

    pub fn undo(&mut self, to: usize) {
        self.trail.drain(to..).rev().for_each(|(task, old)| self.sides[task as usize] = old);
    }
}
