//! Every partial line that the search has met, each set of tasks once.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::bits::{self, flip, mix};

/// A state's number.
pub type Id = u32;
pub const ROOT: Id = 0;
const VACANT: Id = Id::MAX;

#[derive(Clone, Copy, Debug)]
pub struct State {
    /// It only finds the place in the table. Sets are compared whole.
    pub hash: u32,
    pub parent: Id,
    /// The number of the sizes that it inherits, if there are that many.
    pub packing: u32,
    pub stations: u16,
    pub ruling: Ruling,
}

/// What the linear programme says of the tasks that a state leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ruling {
    NotAsked,
    Passed,
    Refuted,
}

impl State {
    /// `id` is this state's own.
    pub fn child(self, id: Id, load: impl Iterator<Item = usize>) -> Self {
        let hash = self.hash ^ hash_of(load);
        Self { hash, parent: id, packing: self.packing, stations: self.stations + 1, ruling: Ruling::NotAsked }
    }
}

fn hash_of(tasks: impl IntoIterator<Item = usize>) -> u32 {
    tasks.into_iter().fold(0, |hash, task| hash ^ mix(task as u64) as u32)
}

#[derive(Debug)]
pub struct States {
    states: Vec<State>,
    /// The placed tasks of each state, one set after another.
    sets: Vec<u64>,
    words: usize,
    /// For each set, its state of fewest stations. Open addressing, at most half full.
    table: Vec<Id>,
}

impl States {
    /// With the root in it, which has placed nothing.
    pub fn new(tasks: usize) -> Self {
        let nothing = bits::empty(tasks);
        let mut states = Self { states: vec![], sets: vec![], words: nothing.len(), table: vec![VACANT; 64] };
        states
            .insert(State { hash: 0, parent: ROOT, packing: u32::MAX, stations: 0, ruling: Ruling::Passed }, &nothing);
        states
    }

    /// The table has up to four places for each state.
    pub fn bytes(&self) -> usize {
        self.states.len() * (size_of::<State>() + 4 * size_of::<Id>()) + size_of_val(&self.sets[..])
    }

    pub fn get(&self, id: Id) -> State {
        self.states[id as usize]
    }

    pub fn set(&self, id: Id) -> &[u64] {
        &self.sets[id as usize * self.words..][..self.words]
    }

    /// Whether the state's set was met before on as few stations.
    pub fn is_known(&self, state: State, set: &[u64]) -> bool {
        let id = self.table[self.place(state.hash, set)];
        id != VACANT && self.get(id).stations <= state.stations
    }

    /// Whether no later state has its set on fewer stations.
    pub fn is_shortest(&self, id: Id) -> bool {
        self.table[self.place(self.get(id).hash, self.set(id))] == id
    }

    /// Whether the set with one more task was met on as few stations. The set comes back as it was.
    pub fn has_larger(&self, state: State, set: &mut [u64], task: usize) -> bool {
        flip(set, task);
        let is_known = self.is_known(State { hash: state.hash ^ hash_of([task]), ..state }, set);
        flip(set, task);
        is_known
    }

    pub fn rule(&mut self, id: Id, ruling: Ruling) {
        self.states[id as usize].ruling = ruling;
    }

    /// Whether the state or one of its ancestors is refuted.
    pub fn follows_refuted(&self, mut id: Id) -> bool {
        while id != ROOT && self.get(id).ruling != Ruling::Refuted {
            id = self.get(id).parent;
        }
        id != ROOT
    }

    pub fn insert(&mut self, state: State, set: &[u64]) -> Id {
        debug_assert_eq!(state.hash, hash_of(bits::members(set.iter().copied())));
        if 2 * self.states.len() >= self.table.len() {
            self.grow();
        }
        let id = self.states.len() as Id;
        let place = self.place(state.hash, set);
        self.table[place] = id;
        self.states.push(state);
        self.sets.extend(set);
        id
    }

    /// Where the set stands in the table, or where it would.
    fn place(&self, hash: u32, set: &[u64]) -> usize {
        let mask = self.table.len() - 1;
        let is_other = |id: Id| id != VACANT && (self.get(id).hash != hash || self.set(id) != set);
        let mut place = hash as usize & mask;
        while is_other(self.table[place]) {
            place = (place + 1) & mask;
        }
        place
    }

    /// The sets in the table all differ, so none has to be compared.
    fn grow(&mut self) {
        let mut table = vec![VACANT; 2 * self.table.len()];
        let mask = table.len() - 1;
        for &id in self.table.iter().filter(|&&id| id != VACANT) {
            let mut place = self.get(id).hash as usize & mask;
            while table[place] != VACANT {
                place = (place + 1) & mask;
            }
            table[place] = id;
        }
        self.table = table;
    }
}

#[test]
fn sets_of_several_words_are_told_apart_even_if_their_hashes_agree() {
    let mut states = States::new(200);
    let set_of = |task: usize| {
        let mut set = bits::empty(200);
        flip(&mut set, task);
        set
    };
    for task in 100..200 {
        let state = states.get(ROOT).child(ROOT, [task].into_iter());
        let id = states.insert(state, &set_of(task));
        assert_eq!(states.set(id), set_of(task));
        assert!(states.is_known(state, &set_of(task)) && !states.is_known(state, &set_of(task - 100)));
    }
}

/// Costs are in stations, and are told apart to this part of one.
const PARTS: f32 = 16_384.0;

/// The lowest cost first, and then the latest.
type Entry = (Reverse<i32>, Id);

/// The states that wait to be taken up: a queue for each number of stations, which take turns.
#[derive(Debug, Default)]
pub struct Queues {
    by_stations: Vec<BinaryHeap<Entry>>,
    waiting: usize,
    turn: usize,
}

impl Queues {
    pub fn bytes(&self) -> usize {
        self.waiting * size_of::<Entry>()
    }

    pub fn push(&mut self, stations: usize, cost: f32, id: Id) {
        if stations >= self.by_stations.len() {
            self.by_stations.resize_with(stations + 1, BinaryHeap::new);
        }
        self.by_stations[stations].push((Reverse((cost * PARTS) as i32), id));
        self.waiting += 1;
    }

    /// The best state of the queue whose turn it is, or of the next that has any.
    pub fn pop(&mut self) -> Option<(f32, Id)> {
        self.waiting = self.waiting.checked_sub(1)?;
        loop {
            self.turn %= self.by_stations.len();
            if let Some((Reverse(cost), id)) = self.by_stations[self.turn].pop() {
                return Some((cost as f32 / PARTS, id));
            }
            self.turn += 1;
        }
    }

    pub fn pass_on(&mut self) {
        self.turn += 1;
    }

    /// Drops the states that have this many stations or more.
    pub fn truncate(&mut self, stations: usize) {
        self.by_stations.truncate(stations);
        self.waiting = self.by_stations.iter().map(BinaryHeap::len).sum();
    }
}
