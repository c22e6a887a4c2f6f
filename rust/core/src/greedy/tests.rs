//! The fast paths against one decode at a time, which the Python tests hold against the decoder as printed.

use std::cell::Cell;
use std::sync::Arc;

use fearless_simd::Level;

use super::lanes::{self, LANES, Lanes, Narrow};
use crate::line::weights;
use crate::random::Random;
use crate::samples::{for_seeds, sample};
use crate::{Decoder, Line, Score, Scratch, Time, Weights, weighted_order};

fn shuffled(count: usize, rows: usize, random: &mut Random) -> Vec<u32> {
    let mut orders: Vec<u32> = (0..rows).flat_map(|_| 0..count as u32).collect();
    orders.chunks_mut(count).for_each(|order| (1..count).for_each(|at| order.swap(at, random.below(at + 1))));
    orders
}

fn decoder(line: Line, stations: usize) -> Decoder {
    Decoder::new(Arc::new(line), stations, Weights::default()).unwrap()
}

fn one_by_one(decoder: &Decoder, orders: &[u32], trial: Time) -> Vec<Score> {
    let scratch = &mut Scratch::default();
    orders.chunks(decoder.line.len()).map(|order| decoder.score(order, trial, scratch).unwrap()).collect()
}

fn assert_batch_is_equal(decoder: &Decoder, rows: usize, trial: Time, random: &mut Random) {
    let (orders, mut scores) = (shuffled(decoder.line.len(), rows, random), vec![Score::default(); rows]);
    decoder.score_all(&orders, trial, &mut Scratch::default(), &mut scores).unwrap();
    assert_eq!(scores, one_by_one(decoder, &orders, trial));
}

#[test]
fn lanes_give_the_same_scores_with_any_instruction_set() {
    let decoded = Cell::new(0);
    for_seeds(300, |seed| {
        let (drawn, random) = (sample(seed, 200, 0), &mut Random::new(seed));
        let Some(narrow) = Narrow::new(&drawn.line) else { return };
        let trial = random.below(2 * drawn.line.work as usize / drawn.stations + 1) as Time;
        let (orders, decoder) = (shuffled(drawn.line.len(), LANES, random), decoder(drawn.line, drawn.stations));
        for level in [Level::new(), Level::baseline()] {
            let totals = lanes::decode(level, &decoder, &narrow, &orders, trial, &mut Lanes::default()).unwrap();
            assert_eq!(totals.map(|totals| decoder.weigh(&totals))[..], one_by_one(&decoder, &orders, trial));
        }
        decoded.set(decoded.get() + 1);
    });
    assert!(decoded.get() > 200);
}

#[test]
fn a_batch_of_any_line_and_size_scores_as_its_rows_do() {
    for_seeds(200, |seed| {
        let (drawn, random) = (sample(seed, 400, seed as usize % 2 * 8), &mut Random::new(seed));
        let trial = drawn.balance.cycle_time(&drawn.line) / 2;
        assert_batch_is_equal(&decoder(drawn.line, drawn.stations), random.below(3 * LANES), trial, random);
    });
}

#[test]
fn ready_tasks_may_fill_the_slots_and_overflow_them() {
    for fan in 250..262 {
        let arcs: Vec<_> = (1..=fan).map(|task| (0, task)).collect();
        let times: Vec<Time> = (0..=fan as Time).map(|task| 1 + task % 7).collect();
        assert_batch_is_equal(&decoder(Line::new(&times, None, &arcs).unwrap(), 9), LANES, 120, &mut Random::new(0));
    }
}

#[test]
fn a_bad_order_in_a_batch_is_named_by_its_row() {
    let decoder = decoder(Line::new(&[1, 2, 3], None, &[]).unwrap(), 2);
    for bad in [[0, 1, 1], [0, 1, 3], [u32::MAX, 1, 2]] {
        let mut orders = shuffled(3, 2 * LANES, &mut Random::new(0));
        orders[3 * 20..][..3].copy_from_slice(&bad);
        let outcome = decoder.score_all(&orders, 3, &mut Scratch::default(), &mut [Score::default(); 2 * LANES]);
        assert_eq!(outcome.unwrap_err().0, 20);
    }
}

#[test]
fn every_position_of_a_task_scores_as_its_own_decode_does() {
    for_seeds(300, |seed| {
        let (drawn, random) = (sample(seed, 70, 10), &mut Random::new(seed));
        let (count, trial) = (drawn.line.len(), drawn.balance.cycle_time(&drawn.line));
        let (decoder, scratch) = (decoder(drawn.line, drawn.stations), &mut Scratch::default());
        let (mut order, task) = (shuffled(count, 1, random), random.below(count));
        let mut scores = vec![];
        decoder.load(&order, trial, scratch).unwrap();
        decoder.try_positions(decoder.inner[task] as usize, 0..=count - 1, scratch, |run, score| {
            scores.extend(run.map(|_| score));
            true
        });
        order.retain(|&other| other as usize != task);
        let moved: Vec<u32> = (0..count).flat_map(|at| [&order[..at], &[task as u32], &order[at..]].concat()).collect();
        assert_eq!(scores, one_by_one(&decoder, &moved, trial));
    });
}

#[test]
fn positional_weights_are_the_times_of_all_that_follows() {
    for_seeds(20, |seed| {
        let line = sample(seed, 600, 0).line;
        let plain = |task: usize| {
            let mut follows = vec![false; line.len()];
            follows[task] = true;
            for &other in &line.order {
                follows[other] |= line.predecessors.of(other).any(|before| follows[before]);
            }
            (0..line.len()).filter(|&other| follows[other]).map(|other| line.times[other]).sum()
        };
        let expected: Vec<Time> = (0..line.len()).map(plain).collect();
        let last_first: Vec<_> = line.order.iter().rev().copied().collect();
        assert_eq!(weights::positional(&line.times, &line.successors, &last_first), expected);
        assert!(weighted_order(&line).is_sorted_by_key(|&task| -expected[task as usize]));
    });
}
