//! Loads from short depth-first searches under random priorities. Unlike the sweep, they suit any line.
//!
//! The side that is free first takes a task: one that fills it exactly, else one that needs no wait, else any. A task
//! that was tried on a side is left off it in the branches that follow, so no set is tried in a second order. A side
//! with nothing to do stays open for whatever the other side releases.

use super::Stage;
use super::level::{Entry, Level};
use crate::random::Random;
mod candidates;
mod search;
mod station;

use crate::bits::has;
use crate::budget::Budget;
use crate::line::{MAX_TASKS, Time};
use crate::prepare::Prepared;
use crate::target::{CUTS, Cut, Target, Wide};
use station::{Claims, Cursor, Owed, Room};

/// How many searches a partial line gets.
const TRIES: usize = 5;
const _: () = assert!(MAX_TASKS <= u16::MAX as usize);

#[derive(Clone, Copy, Debug)]
struct Candidate {
    time: Time,
    release: Time,
    priority: f32,
    task: u16,
    sides: u8,
    kind: u8,
}

const CLAIMED: u8 = 1;
const PARTNERED: u8 = 2;
const SYNCHRONOUS: u8 = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    finish: [Time; 2],
    work: [Time; 2],
    owed: Owed,
    /// What is left of each cut's slack after the work that was not due by it.
    spare: [Time; CUTS],
    /// How many of the queue have been looked at.
    queued: usize,
}

/// What one search is asked for.
struct Request<'a> {
    priorities: &'a [f32],
    ranks: &'a [u32],
    noise: f32,
    salt: u64,
    /// A wait up to this long does not count against a task.
    patience: Time,
    dead_ends: usize,
    most_idle: Time,
}

#[derive(Debug)]
pub struct Loads<'a> {
    prepared: &'a Prepared,
    cursor: Cursor,
    claims: Claims,
    kinds: Vec<u8>,
    shortest: Time,
    short: Time,
    release: Vec<Time>,
    /// The latest finish of each claimed task.
    deadline: Vec<Time>,
    ready: Vec<u32>,
    /// The candidates of every level of the search, one list after another.
    lists: Vec<Candidate>,
    queue: Vec<Candidate>,
    fresh: Vec<Candidate>,
    releases: Vec<(u32, Time)>,
    path: Vec<Entry>,
    best: Vec<Entry>,
    root: Progress,
    cuts: [u32; CUTS],
}

/// One search in progress.
struct Search<'s, 'a, 'b> {
    loads: &'s mut Loads<'a>,
    request: &'s Request<'s>,
    budget: &'s mut Budget<'b>,
    room: Room,
    cycle: Time,
    most_idle: Time,
    dead_ends: usize,
    found: bool,
    has_pairs: bool,
}

impl<'a> Loads<'a> {
    pub fn new(prepared: &'a Prepared) -> Self {
        let (line, count) = (&prepared.line, prepared.line.len());
        let kind = |task: usize| match prepared.starts.with(task).len() {
            1 if line.rules.has_partner(task) => PARTNERED,
            1 => 0,
            _ => PARTNERED | SYNCHRONOUS,
        };
        Self {
            prepared,
            cursor: Cursor::new(prepared),
            claims: Claims::new(count),
            kinds: (0..count).map(kind).collect(),
            shortest: line.times.iter().copied().filter(|&time| time > 0).min().unwrap_or(0),
            short: line.work / count as Time / 2,
            release: vec![0; count],
            deadline: vec![Time::MAX; count],
            ready: vec![],
            lists: vec![],
            queue: vec![],
            fresh: vec![],
            releases: vec![],
            path: vec![],
            best: vec![],
            root: Progress::default(),
            cuts: [0; CUTS],
        }
    }

    /// Offers the level some loads for each of its parents.
    pub(super) fn extend(&mut self, level: &mut Level, random: &mut Random, budget: &mut Budget) {
        let Stage { prepared, target, style, rating, direction, station, cycle, width, .. } = *level.stage;
        let (line, ranks) = (&prepared.line, &target.views[direction].rank);
        // A level that has few parents can afford more loads for each.
        let tries = TRIES * (width / level.parents.len()).clamp(1, 16);
        for number in 0..level.parents.len() {
            self.cursor.move_to(level.placed_by(number));
            for (sides, most_idle) in level.openings(number) {
                budget.spend(line.len() / 16);
                let Some(room) = self.open(target, direction, station, sides) else { continue };
                let mut misses = 0;
                for attempt in 0..tries {
                    let noise = style.noise * (1.0 + misses as f32 / 2.0) * if attempt == 0 { 0.3 } else { 1.0 };
                    let mean = f64::from(line.mean_time());
                    let patience = ((random.unit() * random.unit() * mean / 3.0) as Time).min(most_idle / 2);
                    let (priorities, salt, dead_ends) = (&rating.priorities, random.bits(), style.dead_ends);
                    let request = Request { priorities, ranks, noise, salt, patience, dead_ends, most_idle };
                    let is_new = self.search(room, cycle, &request, budget) && level.offer(number, &self.best, budget);
                    if budget.is_out() || level.finished.is_some() {
                        return;
                    }
                    misses = if is_new { 0 } else { misses + 1 };
                    if misses > 4 + tries / 4 {
                        break;
                    }
                }
            }
        }
    }

    /// Opens the `station`-th mated-station from one end, after the cursor's partial line. Returns `None` if the tasks
    /// that are due there cannot all be in it.
    fn open(&mut self, target: &Target, direction: usize, station: usize, sides: u8) -> Option<Room> {
        let (view, real) = (&target.views[direction], target.real(direction, station));
        let open_sides = sides & self.prepared.line.rules.open_sides(real);
        let time = target.goal.cycles[real] * Time::from(open_sides.count_ones());
        let room = Room { direction, station: real, open_sides, time };
        self.claims.trail.iter().for_each(|&(task, _)| self.deadline[task as usize] = Time::MAX);
        self.claims.undo(0);
        let cuts = view.cuts(&self.cursor.placed, station);
        self.cuts = cuts.map(|Cut { rank, .. }| rank);
        self.root = Progress { spare: cuts.map(|cut| cut.slack), ..Progress::default() };
        self.ready.clear();
        for (task, (&pending, &last)) in self.cursor.flows[direction].pending.iter().zip(&view.last).enumerate() {
            if pending == 0 {
                self.ready.push(task as u32);
            }
            if last <= station && !has(&self.cursor.placed, task) {
                if !self.claims.claim(self.prepared, &self.cursor.placed, room, (task, 3), &mut self.root.owed) {
                    return None;
                }
                self.deadline[task] = (view.deadline[task] - view.edges[station]).max(Wide::from(-1)) as Time;
            }
        }
        Some(room)
    }

    /// Leaves the fullest load that it finds in `best`. Returns false if it finds none that idles little enough.
    fn search(&mut self, room: Room, cycle: Time, request: &Request, budget: &mut Budget) -> bool {
        let (most_idle, dead_ends, root) = (request.most_idle.min(room.time), request.dead_ends, self.root);
        let has_pairs = self.prepared.line.rules.synchronous.arc_count() > 0;
        let mut search =
            Search { loads: self, request, budget, room, cycle, most_idle, dead_ends, found: false, has_pairs };
        search.loads.fresh.clear();
        search.loads.queue.clear();
        search.loads.lists.clear();
        (0..search.loads.ready.len()).for_each(|at| search.offer(search.loads.ready[at] as usize));
        search.budget.spend(search.loads.ready.len());
        search.descend(0, root);
        search.found
    }
}
