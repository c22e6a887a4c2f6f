//! The station-oriented decoder of GA1: genes give the stations, and a fixed rule the sides and the starts.
//!
//! Of a station's ready tasks, the one that can start first is placed. On a tie a task with one possible side goes
//! before one with a choice, which can even out the sides later, and then the better rank wins. A task waits for a
//! predecessor whose gene is later than its own, so every chromosome decodes.

use crate::classic::greedy::fitness::Totals;
use crate::classic::greedy::ranking::Ranking;
use crate::classic::greedy::state::State;
use crate::classic::{Decoder, Side, SideSet, Textbook};
use crate::model::Time;

#[derive(Clone, Debug, Default)]
pub(super) struct Memory {
    /// For each station, the ready tasks whose gene names it.
    waiting: Vec<Vec<usize>>,
    /// For each station, the work of the unplaced tasks that can only be on the left, and only on the right.
    bound: Vec<[Time; 2]>,
}

/// Orders as the rule does: by start, then whether there is a choice of side, then rank.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    start: Time,
    has_choice: bool,
    rank: u32,
    task: usize,
    side: Side,
    opposite: Option<usize>,
}

pub(super) fn decode(
    decoder: &Decoder,
    rule: &Ranking,
    genes: &[u32],
    state: &mut State,
    memory: &mut Memory,
) -> Totals {
    let (Memory { waiting, bound }, line, count) = (memory, &*decoder.line, decoder.stations);
    waiting.resize_with(count, Vec::new);
    bound.clear();
    bound.resize(count, [0; 2]);
    let only_on = |task: usize, side: Side| line.times[task] * Time::from(line.sides_of(task).single() == Some(side));
    for (task, &gene) in genes.iter().enumerate() {
        Side::BOTH.into_iter().for_each(|side| bound[gene as usize][side] += only_on(task, side));
        if state.nodes[task].pending == 0 {
            waiting[gene as usize].push(task);
        }
    }
    let mut totals = Totals::default();
    for station in 0..count {
        while let Some(next) = choose(line, &rule.rank, state, &waiting[station], bound[station]) {
            let partner = next.opposite.map(|partner| (partner, next.side.opposite()));
            for (task, side) in [(next.task, next.side)].into_iter().chain(partner) {
                waiting[station].retain(|&other| other != task);
                Side::BOTH.into_iter().for_each(|side| bound[genes[task] as usize][side] -= only_on(task, side));
                state.record(decoder, (task, side), next.start, |successor, is_ready| {
                    if is_ready {
                        waiting[station.max(genes[successor] as usize)].push(successor);
                    }
                });
            }
        }
        totals.add(&state.close(decoder, rule));
    }
    totals
}

#[inline]
fn choose(line: &Textbook, rank: &[u32], state: &State, ready: &[usize], bound: [Time; 2]) -> Option<Candidate> {
    let lighter = lesser(Side::BOTH.map(|side| state.front.finish[side] + bound[side]));
    let alone = |task: usize| {
        let (sides, starts) = (sides(line, state, task), Side::BOTH.map(|side| state.start(task, side)));
        let sooner = if starts[Side::Left] == starts[Side::Right] { lighter } else { lesser(starts) };
        let side = sides.single().unwrap_or(sooner);
        Candidate {
            start: starts[side],
            has_choice: sides == SideSet::BOTH,
            rank: rank[task],
            task,
            side,
            opposite: None,
        }
    };
    let paired = |a: usize| {
        line.rules.synchronous.of(a).filter(|b| ready.contains(b)).find_map(|b| {
            let fits = |&side: &Side| sides(line, state, a).has(side) && sides(line, state, b).has(side.opposite());
            let side = Side::BOTH.into_iter().find(fits)?;
            let start = state.joint_start(&[(a, side), (b, side.opposite())]);
            Some(Candidate { start, has_choice: false, rank: rank[a], task: a, side, opposite: Some(b) })
        })
    };
    let unbroken =
        |&task: &usize| if line.rules.synchronous.degree(task) == 0 { Some(alone(task)) } else { paired(task) };
    // A synchronous task whose partner does not come goes last, alone, and is penalised.
    let best = if line.restrictions.is_empty() { None } else { ready.iter().filter_map(unbroken).min() };
    best.or_else(|| ready.iter().map(|&task| alone(task)).min())
}

/// The task's sides, narrowed by each restriction that leaves it one.
#[inline]
fn sides(line: &Textbook, state: &State, task: usize) -> SideSet {
    if line.restrictions.is_empty() {
        return line.sides_of(task);
    }
    let partners =
        line.rules.same.of(task).map(|other| state.side_of(other).map_or(line.sides_of(other), SideSet::only));
    let wishes = [line.rules.places.open(state.front.station), line.rules.places.allowed(task, state.front.station)];
    let narrow = |sides: SideSet, wish: SideSet| if (sides & wish).is_empty() { sides } else { sides & wish };
    wishes.into_iter().chain(partners).fold(line.sides_of(task), narrow)
}

/// The side of the lower time, and the left on a tie.
fn lesser([left, right]: [Time; 2]) -> Side {
    if right < left { Side::Right } else { Side::Left }
}
