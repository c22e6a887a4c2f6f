//! Orders for the steps of one mated-station by rules of thumb. Each puts every step after those that it waits for.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::Moment;
use super::station::{MatedStation, Times};

/// Each operator follows the rows. Where neither can, the first row that is ready goes next.
pub fn row_order(station: &MatedStation) -> Vec<usize> {
    let steps = &station.steps;
    let all = 0..steps.len();
    let mut queues: [VecDeque<usize>; 2] =
        [0, 1].map(|side| all.clone().filter(|&step| steps[step].takes[side]).collect());
    let mut waiting: Vec<usize> = steps.iter().map(|step| step.before.len()).collect();
    let mut ready: BinaryHeap<_> = all.filter(|&step| waiting[step] == 0).map(Reverse).collect();
    let mut is_placed = vec![false; steps.len()];
    let mut order = vec![];
    loop {
        for queue in &mut queues {
            while queue.front().is_some_and(|&step| is_placed[step]) {
                queue.pop_front();
            }
        }
        let is_due = |&step: &usize| waiting[step] == 0 && steps[step].sides().all(|side| queues[side][0] == step);
        let head = queues.iter().filter_map(|queue| queue.front().copied()).find(is_due);
        let first_ready =
            || std::iter::from_fn(|| ready.pop()).map(|Reverse(step)| step).find(|&step| !is_placed[step]);
        let Some(step) = head.or_else(first_ready) else { return order };
        is_placed[step] = true;
        order.push(step);
        for &(later, _) in &steps[step].after {
            waiting[later] -= 1;
            if waiting[later] == 0 {
                ready.push(Reverse(later));
            }
        }
    }
}

/// Two orders that hurry whatever must start soonest if all is to end by `target`.
pub fn by_urgency(station: &MatedStation, times: &Times, order: &[usize], target: Moment) -> [Vec<usize>; 2] {
    let mut latest_start = vec![0; order.len()];
    for &number in order.iter().rev() {
        let step = &station.steps[number];
        let [left, right] = times.of_step[number];
        let in_time_for = |&(later, job): &(usize, usize)| latest_start[later] - times.of_job[job];
        latest_start[number] =
            step.after.iter().map(in_time_for).fold(step.due.min(target - left.max(right)), Moment::min);
    }
    let mut sorted = order.to_vec();
    sorted.sort_by_key(|&step| latest_start[step]);
    [without_delay(station, times, &latest_start), sorted]
}

/// A step that could go next. The least goes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    start: Moment,
    latest_start: Moment,
    step: usize,
}

/// The steps that take the same sides, and all of whose predecessors are placed.
#[derive(Default)]
struct Queue {
    /// Those whose predecessors are still being worked on.
    coming: BinaryHeap<Reverse<Offer>>,
    /// Those that could start at once. Their own starts no longer count, and are 0.
    ready: BinaryHeap<Reverse<Offer>>,
}

impl Queue {
    fn best(&mut self, now: Moment) -> Option<Offer> {
        while let Some(&Reverse(offer)) = self.coming.peek().filter(|Reverse(offer)| offer.start <= now) {
            self.coming.pop();
            self.ready.push(Reverse(Offer { start: 0, ..offer }));
        }
        let ready = self.ready.peek().map(|&Reverse(offer)| Offer { start: now, ..offer });
        ready.or(self.coming.peek().map(|&Reverse(offer)| offer))
    }

    fn remove_best(&mut self) {
        self.ready.pop().or_else(|| self.coming.pop());
    }
}

/// Whoever can start first takes the most urgent step that is ready.
fn without_delay(station: &MatedStation, times: &Times, latest_start: &[Moment]) -> Vec<usize> {
    const TAKES: [[bool; 2]; 3] = [[true, false], [false, true], [true, true]];
    let steps = &station.steps;
    let queue_of = |step: usize| TAKES.iter().position(|&takes| takes == steps[step].takes).unwrap_or(0);
    let mut queues: [Queue; 3] = Default::default();
    let mut waiting: Vec<usize> = steps.iter().map(|step| step.before.len()).collect();
    let mut released: Vec<usize> = (0..steps.len()).filter(|&step| waiting[step] == 0).collect();
    let mut starts = vec![0; steps.len()];
    let mut free = [0; 2];
    let mut order = vec![];
    loop {
        for step in released.drain(..) {
            let offer = Offer { start: station.ready_at(step, times, &starts), latest_start: latest_start[step], step };
            queues[queue_of(step)].coming.push(Reverse(offer));
        }
        let now = |takes: [bool; 2]| (0..2).filter(|&side| takes[side]).map(|side| free[side]).max().unwrap_or(0);
        let offers = queues.iter_mut().zip(TAKES).filter_map(|(queue, takes)| queue.best(now(takes)));
        let Some(Offer { step, .. }) = offers.min() else { return order };
        queues[queue_of(step)].remove_best();
        station.place(step, times, &mut starts, &mut free);
        order.push(step);
        for &(later, _) in &steps[step].after {
            waiting[later] -= 1;
            if waiting[later] == 0 {
                released.push(later);
            }
        }
    }
}
