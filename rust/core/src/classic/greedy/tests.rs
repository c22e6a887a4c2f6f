//! The fast paths against one decode at a time, which the Python tests hold against the decoder as printed.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::sync::Arc;

use fearless_simd::Level;

use super::fitness::Totals;
use super::guide::Guide;
use super::insertion::Selector;
use super::lanes::{LANES, Lanes};
use crate::classic::samples::{ANY_SIDES, EITHER, Sample, plant_sample, relaxed, restricted, sample, textbook};
use crate::classic::{Decoder, Improvement, Score, Scratch, SideSet, Textbook, Weights, weighted_order};
use crate::graph;
use crate::model::{Description, Model, Restriction, Time};
use crate::random::{Random, for_seeds};

fn shuffled(count: usize, rows: usize, random: &mut Random) -> Vec<u32> {
    let mut orders: Vec<u32> = (0..rows).flat_map(|_| 0..count as u32).collect();
    orders.chunks_mut(count).for_each(|order| (1..count).for_each(|at| order.swap(at, random.below(at + 1))));
    orders
}

fn decoder(line: Textbook, stations: usize) -> Decoder {
    Decoder::new(Arc::new(line), stations, Weights::default()).unwrap()
}

fn one_by_one(decoder: &Decoder, orders: &[u32], trial: Time) -> Vec<Score> {
    let scratch = &mut Scratch::default();
    orders.chunks(decoder.line.len()).map(|order| decoder.score(order, trial, scratch).unwrap()).collect()
}

fn in_lanes(level: Level, decoder: &Decoder, orders: &[u32], trial: Time) -> Vec<Score> {
    let mut scores = vec![];
    Lanes::default().decode(level, decoder, (orders, trial), |_, totals| scores.push(decoder.weigh(totals))).unwrap();
    scores
}

fn assert_batch_is_equal(decoder: &Decoder, rows: usize, trial: Time, random: &mut Random) {
    let (orders, mut scores) = (shuffled(decoder.line.len(), rows, random), vec![Score::default(); rows]);
    decoder.score_all(&orders, trial, &mut Scratch::default(), &mut scores).unwrap();
    assert_eq!(scores, one_by_one(decoder, &orders, trial));
}

/// By the seed: a line without restrictions, with those of the paper, with any, or with any and with models.
fn any_sample(seed: u64, tasks: usize) -> Sample {
    match seed % 4 {
        0 => sample(seed, tasks, 0),
        1 => sample(seed, tasks, 30),
        2 => plant_sample(seed, tasks, 12, 1),
        _ => plant_sample(seed, tasks, 8, 4),
    }
}

/// From half to one and a half times the cycle time of the sample's own balance.
fn some_trial(drawn: &Sample, random: &mut Random) -> Time {
    let own = drawn.balance.cycle_value(&drawn.line) / decoder(drawn.line.clone(), 1).grain();
    (own * (50 + random.below(100) as i128) / 100) as Time
}

fn levels() -> Vec<Level> {
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    levels.dedup_by_key(|level| std::mem::discriminant(level));
    levels
}

#[test]
fn lanes_give_the_same_scores_with_any_instruction_set() {
    let (invalid, mixed, limited) = (Cell::new(0), Cell::new(0), Cell::new(0));
    for_seeds(600, |seed| {
        let (drawn, random) = (any_sample(seed, 120), &mut Random::new(seed));
        let (trial, rows) = (some_trial(&drawn, random), 1 + random.below(LANES));
        let (orders, decoder) = (shuffled(drawn.line.len(), rows, random), decoder(drawn.line, drawn.stations));
        if !decoder.uses_lanes {
            return;
        }
        let expected = one_by_one(&decoder, &orders, trial);
        for level in levels() {
            assert_eq!(in_lanes(level, &decoder, &orders, trial), expected);
        }
        mixed.set(mixed.get() + usize::from(decoder.mix.is_some()));
        limited.set(limited.get() + usize::from(decoder.has_capacities));
        invalid.set(invalid.get() + usize::from(!expected[0].valid));
    });
    assert!(invalid.get() > 60 && mixed.get() > 40 && limited.get() > 20);
}

#[test]
fn a_batch_of_any_line_and_size_scores_as_its_rows_do() {
    for_seeds(100, |seed| {
        let (drawn, random) = (any_sample(seed, 400), &mut Random::new(seed));
        let trial = some_trial(&drawn, random) / 2;
        assert_batch_is_equal(&decoder(drawn.line, drawn.stations), random.below(3 * LANES), trial, random);
    });
}

#[test]
fn the_shortcuts_for_many_ready_tasks_choose_as_the_lanes_do() {
    for_seeds(6, |seed| {
        let random = &mut Random::new(seed);
        let times: Vec<Time> = (0..2100).map(|_| random.below(100) as Time).collect();
        let sides: Vec<_> = times.iter().map(|_| random.pick(&ANY_SIDES)).collect();
        let arcs: Vec<_> = (200..times.len()).map(|task| (task - 200, task)).collect();
        let rules = (0..seed as usize % 2 * 50).map(|task| Restriction::Apart(40 * task, 40 * task + 1)).collect();
        let decoder = decoder(restricted(&times, Some(&sides), &arcs, rules), 100);
        let (orders, trial) = (shuffled(times.len(), 2, random), 500 + random.below(60) as Time);
        assert_eq!(in_lanes(Level::new(), &decoder, &orders, trial), one_by_one(&decoder, &orders, trial));
    });
}

#[test]
fn a_last_station_that_outgrows_narrow_lanes_is_decoded_in_wider_ones() {
    for count in 30..36 {
        let line = textbook(&vec![1000; count], None, &[]);
        let closed = restricted(&vec![1000; count], None, &[], vec![Restriction::Closed(1, EITHER)]);
        assert_batch_is_equal(&decoder(line, 2), LANES, 1000, &mut Random::new(0));
        assert_batch_is_equal(&decoder(closed, 2), LANES, 1000, &mut Random::new(0));
        let models = vec![Model { weight: 1, times: vec![500; count] }, Model { weight: 1, times: vec![999; count] }];
        let mixed = relaxed(Description { models, ..Description::new(&vec![0; count], None, &[]) });
        assert_batch_is_equal(&decoder(mixed, 2), LANES, 1000, &mut Random::new(0));
    }
}

#[test]
fn a_score_is_true_of_its_balance() {
    let valid = Cell::new(0);
    for_seeds(600, |seed| {
        let (drawn, random) = (any_sample(seed, 30), &mut Random::new(seed));
        let (trial, order) = (some_trial(&drawn, random), shuffled(drawn.line.len(), 1, random));
        let decoder = decoder(drawn.line, drawn.stations);
        let (balance, score) = decoder.decode(&order, trial, &mut Scratch::default()).unwrap();
        assert_eq!(score.valid, decoder.broken(&balance).is_empty());
        if score.valid {
            let (value, grain) = (balance.cycle_value(&decoder.line), decoder.grain());
            assert!(balance.is_valid(&decoder.line));
            assert_eq!((value + grain - 1) / grain, score.cycle_time.into());
            valid.set(valid.get() + usize::from(!decoder.is_plain));
        }
    });
    assert!(valid.get() > 100);
}

#[test]
fn a_decode_that_outgrows_the_line_can_be_stopped() {
    let count = 1500;
    let group = (1..count).map(|task| Restriction::SameStation(0, task)).collect();
    let line = restricted(&vec![1; count], None, &[], group);
    let (decoder, order) = (decoder(line, 1), (0..count as u32).collect::<Vec<_>>());
    assert_eq!(decoder.decode_until(&order, 0, &mut Scratch::default(), || true), Ok(None));
    assert_eq!(decoder.improve(&order, 0, Improvement::Neh, (0, false), &mut || true).unwrap().shortest, None);
}

#[test]
fn ready_tasks_may_fill_the_slots_and_overflow_them() {
    for fan in (30..35).chain(250..262) {
        let arcs: Vec<_> = (1..=fan).map(|task| (0, task)).collect();
        let times: Vec<Time> = (0..=fan as Time).map(|task| 1 + task % 7).collect();
        assert_batch_is_equal(&decoder(textbook(&times, None, &arcs), 9), LANES, 120, &mut Random::new(0));
    }
}

#[test]
fn a_bad_order_in_a_batch_is_named_by_its_row() {
    let decoder = decoder(textbook(&[1, 2, 3], None, &[]), 2);
    for bad in [[0, 1, 1], [0, 1, 3], [u32::MAX, 1, 2]] {
        let mut orders = shuffled(3, 2 * LANES, &mut Random::new(0));
        orders[3 * 20..][..3].copy_from_slice(&bad);
        let outcome = decoder.score_all(&orders, 3, &mut Scratch::default(), &mut [Score::default(); 2 * LANES]);
        assert_eq!(outcome.unwrap_err().0, 20);
    }
}

/// Wants every score up to a fitness, by position.
struct Collector(Vec<Option<Score>>, f64);

impl Selector for Collector {
    fn worst_wanted(&self) -> f64 {
        self.1
    }

    fn take(&mut self, run: RangeInclusive<usize>, score: Score) {
        self.0[run].fill(Some(score));
    }
}

#[test]
fn every_position_of_a_task_scores_as_its_own_decode_does_unless_it_cannot_win() {
    for_seeds(500, |seed| {
        let (drawn, random) = (any_sample(seed, 60), &mut Random::new(seed));
        let (count, trial) = (drawn.line.len(), some_trial(&drawn, random) * 3 / 4);
        let (decoder, scratch) = (decoder(drawn.line, drawn.stations), &mut Scratch::default());
        let (order, task) = (shuffled(count, 1, random), random.below(count));
        let others: Vec<u32> = order.iter().copied().filter(|&other| other as usize != task).collect();
        let moved: Vec<u32> =
            (0..count).flat_map(|at| [&others[..at], &[task as u32], &others[at..]].concat()).collect();
        let expected = one_by_one(&decoder, &moved, trial);
        decoder.load(&order, trial, scratch).unwrap();
        // The first search goes without a trace.
        let best = expected.iter().map(|score| score.fitness).fold(f64::INFINITY, f64::min);
        for worst_wanted in [f64::INFINITY, f64::INFINITY, best] {
            let mut collector = Collector(vec![None; count], worst_wanted);
            decoder.try_positions(task, 0..=count - 1, scratch, &mut collector, &mut || false);
            for (score, expected) in collector.0.iter().zip(&expected) {
                assert!(score.map_or(expected.fitness > worst_wanted, |score| score == *expected));
            }
            assert_eq!(scratch.ranking.order, order);
            scratch.trace.complete(&decoder, &scratch.ranking, &mut scratch.trunk, &mut || false);
        }
    });
}

#[test]
fn the_bound_that_drops_a_fork_is_never_above_its_fitness_and_often_close() {
    let close = Cell::new(0);
    for_seeds(400, |seed| {
        let (drawn, random) = (any_sample(seed, 80), &mut Random::new(seed));
        let guide = random.pick(&[Guide::new, Guide::published])(Arc::new(drawn.line));
        let (decoder, scratch) =
            (guide.decoder(drawn.stations, Weights::default(), &[]).unwrap(), &mut Scratch::default());
        let trial = decoder.mean_load + random.below(decoder.mean_load as usize / 2 + 1) as Time;
        let fitness = decoder.score(&weighted_order(&decoder.line), trial, scratch).unwrap().fitness;
        let (state, mut closed) = (&mut scratch.trunk, Totals::default());
        state.reset(&decoder, &scratch.ranking);
        while state.front.left > 0 {
            let least = decoder.least_fitness(&closed, state.front.station, trial);
            assert!(least <= fitness);
            close.set(close.get() + usize::from(decoder.is_plain && least > fitness / 2.0));
            closed.add(&state.finish_station(&decoder, &scratch.ranking, &mut || false).unwrap());
        }
    });
    assert!(close.get() > 20);
}

#[test]
fn what_is_valid_for_a_guide_is_valid_on_the_line() {
    let valid = Cell::new([0; 2]);
    for_seeds(300, |seed| {
        let (drawn, random) = (any_sample(seed, if seed % 5 == 0 { 600 } else { 40 }), &mut Random::new(seed));
        let (trial, line) = (some_trial(&drawn, random), Arc::new(drawn.line));
        let closed = [(random.below(drawn.stations), SideSet::RIGHT)];
        let closed = &closed[..random.below(2)];
        let mut counts = valid.get();
        for (guide, count) in [Guide::published(line.clone()), Guide::new(line.clone())].iter().zip(&mut counts) {
            let (decoder, start) =
                (guide.decoder(drawn.stations, Weights::default(), closed).unwrap(), guide.start(drawn.stations));
            let position = |task: usize| start.iter().position(|&other| other as usize == task);
            assert!(decoder.line.successors.arcs().take(200).all(|(a, b)| position(a) < position(b)));
            let (balance, score) = decoder.decode(&start, trial, &mut Scratch::default()).unwrap();
            let is_empty =
                |&(station, _): &(usize, _)| balance.slots.iter().all(|slot| slot.workplace() != 2 * station + 1);
            assert_eq!(score.valid, decoder.broken(&balance).is_empty() && closed.iter().all(is_empty));
            assert!(!score.valid || balance.is_valid(&line));
            *count += usize::from(score.valid);
        }
        valid.set(counts);
    });
    let [published, guided] = valid.get();
    assert!(guided > published && published > 50);
}

#[test]
fn guidance_leaves_the_start_order_fewer_violations() {
    let counts = Cell::new([0; 2]);
    for_seeds(200, |seed| {
        let drawn = sample(seed, 100, 30);
        let (trial, line) = (drawn.balance.cycle_time(&drawn.line), Arc::new(drawn.line));
        let violations = |guide: Guide| {
            let decoder = guide.decoder(drawn.stations, Weights::default(), &[]).unwrap();
            let (balance, _) = decoder.decode(&guide.start(drawn.stations), trial, &mut Scratch::default()).unwrap();
            decoder.broken(&balance).len()
        };
        let [published, guided] = counts.get();
        counts.set([published + violations(Guide::published(line.clone())), guided + violations(Guide::new(line))]);
    });
    let [published, guided] = counts.get();
    assert!(guided < published * 3 / 4, "{guided} against {published}");
}

#[test]
fn calls_in_a_row_find_the_insertions_that_single_ones_do() {
    for_seeds(100, |seed| {
        let (drawn, random) = (any_sample(seed, 40), &mut Random::new(seed));
        let (order, trial, shared) = (weighted_order(&drawn.line), some_trial(&drawn, random), &mut Scratch::default());
        for stations in [drawn.stations, 40] {
            let decoder = decoder(drawn.line.clone(), stations);
            for task in 0..order.len() {
                let alone = decoder.best_insertion(&order, task, trial, &mut Scratch::default());
                assert_eq!(decoder.best_insertion(&order, task, trial, shared), alone);
            }
        }
    });
}

#[test]
fn a_search_ends_with_the_score_of_its_order() {
    for_seeds(200, |seed| {
        let (drawn, random) = (any_sample(seed, 50), &mut Random::new(seed));
        let (start, trial) = (weighted_order(&drawn.line), some_trial(&drawn, random) * 3 / 4);
        let guide = random.pick(&[Guide::new, Guide::published])(Arc::new(drawn.line));
        let decoder = guide.decoder(random.pick(&[drawn.stations, 20]), Weights::default(), &[]).unwrap();
        let (mut order, options) = (start.clone(), (seed, random.below(2) == 0));
        for kind in [Improvement::Neh, Improvement::LocalSearch(&start), Improvement::Reconstruct(start.len().min(3))] {
            let searched = decoder.improve(&order, trial, kind, options, &mut || false).unwrap();
            let [before, after] = [&order, &searched.order].map(|order| one_by_one(&decoder, order, trial)[0]);
            assert_eq!(searched.score, after);
            assert!(after.fitness <= before.fitness || matches!(kind, Improvement::Reconstruct(_)));
            order = searched.order;
        }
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
        assert_eq!(graph::positional(&line.times, &line.successors, &last_first), expected);
        assert!(weighted_order(&line).is_sorted_by_key(|&task| -expected[task as usize]));
    });
}
