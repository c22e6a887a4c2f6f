//! Cases worked out on paper, and what the operators keep. Plain decoders are compared in the Python tests.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::classic::samples::{EITHER, LEFT, RIGHT, restricted, textbook};
use crate::classic::weighted_order;
use crate::model::{Place, Restriction};

fn decoder(line: Textbook, stations: usize, coding: Coding) -> GeneticDecoder {
    let start = weighted_order(&line);
    GeneticDecoder::new(Arc::new(line), stations, Weights::default(), coding, &start).unwrap()
}

fn decoded(decoder: &GeneticDecoder, genes: &[u32], trial: Time) -> (Vec<(usize, usize, Time)>, Score) {
    let (balance, score) = decoder.decode(genes, trial, &mut Workspace::default()).unwrap();
    (balance.slots.iter().map(|slot| (slot.station, slot.side, slot.start)).collect(), score)
}

fn door() -> Textbook {
    textbook(&[2, 3, 4, 1], Some(&[LEFT, LEFT, RIGHT, EITHER]), &[(0, 1), (0, 2), (2, 3)])
}

fn free(times: &[Time], arcs: &[(usize, usize)], restrictions: Vec<Restriction>) -> Textbook {
    restricted(times, Some(&vec![EITHER; times.len()]), arcs, restrictions)
}

#[test]
fn station_genes_give_the_balance_worked_out_on_paper() {
    let (slots, score) = decoded(&decoder(door(), 2, Coding::Stations), &[0, 0, 0, 1], 0);
    assert_eq!(slots, [(0, 0, 0), (0, 0, 2), (0, 1, 2), (1, 0, 0)]);
    // The workplaces finish at 5, 6, 1 and 0, and the second waits for 2.
    let fitness = 10.0 * 12.0 / 4.0 + 5.0 * 2.0 / 4.0 + (62.0f64 / 4.0).sqrt() + 1.0;
    assert_eq!(score, Score { fitness, cycle_time: 6, valid: true });
}

#[test]
fn a_task_waits_for_a_predecessor_with_a_later_gene() {
    let (slots, _) = decoded(&decoder(door(), 2, Coding::Stations), &[0, 0, 1, 0], 0);
    assert_eq!(slots, [(0, 0, 0), (0, 0, 2), (1, 1, 0), (1, 0, 4)]);
}

#[test]
fn a_bundle_goes_back_to_back_with_the_task_between_its_members() {
    let line = free(&[1, 2, 3, 4], &[(0, 1), (1, 2)], vec![Restriction::SameStation(0, 2)]);
    let decoder = decoder(line, 2, Coding::Bundles);
    assert_eq!(decoded(&decoder, &[0, 3, 1, 2], 6).0, [(0, 0, 0), (0, 0, 1), (0, 0, 3), (0, 1, 0)]);
    // One unit of time less, and the whole bundle waits for the last station.
    assert_eq!(decoded(&decoder, &[0, 3, 1, 2], 5).0, [(1, 0, 0), (1, 0, 1), (1, 0, 3), (0, 0, 0)]);
}

#[test]
fn only_the_newer_handling_holds_a_positional_task_back() {
    let line = free(&[2; 4], &[], vec![Restriction::Fixed(0, vec![Place { first: 1, last: 1, positions: EITHER }])]);
    let (slots, score) = decoded(&decoder(line.clone(), 2, Coding::Bundles), &[0, 1, 2, 3], 2);
    assert_eq!((slots[0], score), ((0, 0, 0), Score { fitness: 1000.0, cycle_time: 2, valid: false }));
    let (slots, score) = decoded(&decoder(line, 2, Coding::Priorities), &[0, 1, 2, 3], 2);
    assert_eq!((slots[0], score), ((1, 0, 0), Score { fitness: 0.0, cycle_time: 2, valid: true }));
}

#[test]
fn crossovers_give_the_children_worked_out_on_paper() {
    let mut child = Ranking { order: vec![0, 1, 2, 3, 4], rank: vec![0, 1, 2, 3, 4], trial: 0 };
    operators::cross_orders(&mut child, &[4, 3, 0, 1, 2], 1, 4);
    assert_eq!((child.order, child.rank), (vec![0, 3, 1, 2, 4], vec![0, 2, 3, 1, 4]));
    // Task 0 stays, tasks 2 and 3 follow the other parent, and task 1 is left out and finds the lightest load.
    let mut child = [0, 1, 1, 2];
    operators::cross_stations(&free(&[5, 1, 2, 7], &[], vec![]), 3, &mut child, &[2, 0, 2, 1], 0);
    assert_eq!(child, [0, 2, 2, 1]);
}

#[test]
fn bad_chromosomes_are_refused() {
    let cases: [(Coding, &[u32]); 4] = [
        (Coding::Stations, &[0, 0, 0, 2]),
        (Coding::Stations, &[0]),
        (Coding::Bundles, &[0, 1, 1, 3]),
        (Coding::Bundles, &[0, 1, 2, 9]),
    ];
    for (coding, genes) in cases {
        let decoder = decoder(door(), 2, coding);
        assert!(decoder.score(genes, 5, &mut Workspace::default()).is_err());
        assert!(decoder.breed(genes, 3, (0.5, 1.0), 0, || false).is_err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn children_respect_precedence_and_decode_to_valid_balances(
        times in prop::collection::vec(0..9i64, 1..14),
        pairs in prop::collection::vec((0..14usize, 0..14usize), 0..30),
        stations in 1..6usize,
        coding in prop::sample::select(vec![Coding::Stations, Coding::Priorities, Coding::Bundles]),
        seed: u64,
    ) {
        let arcs: Vec<_> = pairs.into_iter().filter(|&(a, b)| b < a && a < times.len()).collect();
        let decoder = decoder(free(&times, &arcs, vec![]), stations, coding);
        let (parents, mut memory) = (decoder.populate(6, seed, || false), Workspace::default());
        let children = decoder.breed(&parents, 12, (0.8, 1.5), seed, || false).unwrap();
        prop_assert_eq!(children.len(), 2 * parents.len());
        for genes in parents.chunks(times.len()).chain(children.chunks(times.len())) {
            let place = |task: usize| match coding {
                Coding::Stations => genes[task] as usize,
                _ => genes.iter().position(|&gene| gene as usize == task).unwrap(),
            };
            prop_assert!(arcs.iter().all(|&(a, b)| place(a) <= place(b)));
            let (balance, score) = decoder.decode(genes, 12, &mut memory).unwrap();
            prop_assert!(balance.is_valid(decoder.line()) && balance.stations() <= stations);
            prop_assert_eq!(score.cycle_time, balance.cycle_time(decoder.line()));
        }
    }
}
