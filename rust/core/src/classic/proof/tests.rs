//! The complete searches against the brute force, and each of their rules against the search without it.

use super::best_first::{BestFirst, Context, End};
use super::brute_force::BruteForce;
use super::exact_heads::ExactHeads;
use super::memory::Memory;
use super::pruning::{Pruning, Rule};
use super::small_lines::{self, ONE_SIDED, SHAPES, Shape, TWO_SIDED, edge_caps, planted, small_line};
use super::{Prover, can_prove, depth_first};
use crate::budget::{Budget, Verdict};
use crate::classic::bounds::compatibility::CompatibilityGraph;
use crate::classic::bounds::linear::Programme;
use crate::classic::bounds::{Findings, StationCaps, Target};
use crate::classic::samples::{EITHER, textbook, unlimited};
use crate::classic::{Balance, Direction, Prepared, Textbook};
use crate::model::Time;
use crate::random::Random;

/// Some caps, and whether a balance keeps them.
type Edge = Vec<(StationCaps, bool)>;

struct Case {
    name: String,
    line: Textbook,
    prepared: Prepared,
    edge: Edge,
}

impl Case {
    fn assert_true(&self, verdict: &Verdict<Balance>, caps: &StationCaps, fits: bool) {
        let Self { name, line, .. } = self;
        match verdict {
            Verdict::Found(balance) => {
                let mut ends = balance.slots.iter().zip(&line.times);
                assert!(ends.all(|(slot, time)| slot.start + time <= caps.cycles[slot.station]), "{name}: {caps:?}");
                assert!(caps.operators.is_none_or(|most| balance.operators() <= most), "{name}: {caps:?}");
                assert!(fits && balance.is_valid(line), "{name}: {caps:?}");
            }
            Verdict::Impossible => assert!(!fits, "{name}: a false refutation of {caps:?}"),
            Verdict::Unknown => panic!("{name}: no verdict on {caps:?}"),
        }
    }

    /// Puts all caps that the bounds let pass to a search, from both ends. Returns how many it had to refute.
    fn check(&self, mut search: impl FnMut(&Target, Direction) -> Verdict<Balance>) -> usize {
        let mut refuted = 0;
        for (caps, fits) in &self.edge {
            let Some(target) = Target::new(&self.prepared, caps.clone(), &mut unlimited()) else {
                self.assert_true(&Verdict::Impossible, caps, *fits);
                continue;
            };
            for direction in Direction::BOTH.into_iter().filter(|&it| can_prove(&self.prepared, it)) {
                self.assert_true(&search(&target, direction), caps, *fits);
            }
            refuted += usize::from(!fits);
        }
        refuted
    }

    fn uniform(mut self) -> Self {
        self.edge.retain(|(caps, _)| caps.cycles.iter().all(|&cycle| cycle == caps.cycles[0]));
        self
    }

    fn depth_first(&self, pruning: Pruning, target: &Target, from: Direction, budget: &mut Budget) -> Verdict<Balance> {
        depth_first::search(pruning, &self.prepared, target, from, &mut Memory::new(1 << 20), budget)
    }

    fn best_first(&self, pruning: Pruning, target: &Target, from: Direction, budget: &mut Budget) -> Verdict<Balance> {
        let end = &End::new(&self.prepared, from, &mut unlimited());
        let mut context = Context { line: &self.line, end, target, programme: None, most_bytes: usize::MAX };
        BestFirst::new(&self.line, pruning).run(&mut context, u64::MAX, budget)
    }
}

fn cases(shape: Shape, seeds: std::ops::Range<u64>, edge: impl Fn(&Textbook, usize, &mut Random) -> Edge) -> Vec<Case> {
    let case = |seed| {
        let random = &mut Random::new(seed);
        let (line, stations) = small_line(shape, random);
        let edge = edge(&line, stations, random);
        let prepared = Prepared::new(line.clone());
        assert!(prepared.is_some() || edge.iter().all(|(_, fits)| !fits), "{shape:?}, seed {seed}");
        Some(Case { name: format!("{shape:?}, seed {seed}"), line, prepared: prepared?, edge })
    };
    seeds.filter_map(case).collect()
}

/// For lines that are too large for the brute force: the truth by the search with only its plainest rules.
fn edge_by_plain_search(line: &Textbook, stations: usize, _: &mut Random) -> Edge {
    let Some(prepared) = Prepared::new(line.clone()) else { return vec![] };
    let plain = [Rule::Idle, Rule::MaximalLoad, Rule::FilledGap, Rule::Memory];
    let plain = plain.into_iter().fold(Pruning::NONE, Pruning::toggled);
    let mut edge = vec![];
    let (mut low, mut high) = (0, line.work + 1);
    while low < high && edge.len() < 12 {
        let caps = StationCaps::uniform(low.midpoint(high), stations);
        let fits = Target::new(&prepared, caps.clone(), &mut unlimited()).is_some_and(|target| {
            let memory = &mut Memory::new(1 << 22);
            depth_first::search(plain, &prepared, &target, Direction::Forward, memory, &mut unlimited())
                != Verdict::Impossible
        });
        if fits {
            high = caps.cycles[0]
        } else {
            low = caps.cycles[0] + 1
        }
        edge.push((caps, fits));
    }
    edge
}

/// The depth-first search with one memory for all caps, the prover in short turns, and on plain lines the other search.
fn agrees_with_brute_force(shape: Shape, lines: u64) {
    let mut refuted = 0;
    for (case, bytes) in cases(shape, 0..lines, edge_caps).into_iter().zip([0, 1 << 20].into_iter().cycle()) {
        let memory = &mut Memory::new(bytes);
        refuted += case.check(|target, direction| {
            // A run that is cut short must leave only truths in the memory.
            let mut run = |steps| {
                let budget = &mut Budget::new(steps, &|| false);
                depth_first::search(Pruning::ALL, &case.prepared, target, direction, memory, budget)
            };
            run(60);
            run(u64::MAX)
        });
        let case = case.uniform();
        check_prover(&case);
        if shape.sides == 1 && shape.most_restrictions == 0 {
            case.check(|target, direction| case.best_first(Pruning::ALL, target, direction, &mut unlimited()));
        }
    }
    assert!(refuted as u64 > lines / 10, "the search had only {refuted} caps to refute");
}

fn check_prover(case: &Case) {
    let mut prover = Prover::new(&case.prepared).without_quick_search();
    for (turn, (caps, fits)) in case.edge.iter().enumerate() {
        let mut run = |steps| prover.run(caps.clone(), Direction::BOTH[turn % 2], true, steps, &mut unlimited());
        let verdict = (5..40).map(|power| run(1 << power)).find(|verdict| *verdict != Verdict::Unknown);
        case.assert_true(&verdict.unwrap(), caps, *fits);
    }
}

#[test]
fn one_sided_lines() {
    agrees_with_brute_force(ONE_SIDED, 200);
}

#[test]
fn two_sided_lines() {
    agrees_with_brute_force(TWO_SIDED, 200);
}

#[test]
fn restricted_one_sided_lines() {
    agrees_with_brute_force(small_lines::ONE_SIDED_RESTRICTED, 300);
}

#[test]
fn restricted_two_sided_lines() {
    agrees_with_brute_force(small_lines::TWO_SIDED_RESTRICTED, 900);
}

#[test]
fn lines_of_tasks_that_differ_only_in_their_rules() {
    let shape = Shape { most_tasks: 7, time_ranges: &[(1, 1), (0, 1)], ..small_lines::TWO_SIDED_RESTRICTED };
    agrees_with_brute_force(shape, 900);
}

#[test]
fn larger_lines_against_the_plain_search() {
    for shape in SHAPES.map(|shape| Shape { most_tasks: 2 * shape.most_tasks, ..shape }) {
        for case in cases(shape, 0..100, edge_by_plain_search) {
            for pruning in [Pruning::ALL, Pruning::ALL.toggled(Rule::ExactFit)] {
                case.check(|target, direction| case.depth_first(pruning, target, direction, &mut unlimited()));
            }
            check_prover(&case);
        }
    }
}

type Search = fn(&Case, Pruning, &Target, Direction, &mut Budget) -> Verdict<Balance>;

/// Checks every verdict too.
fn steps_for(cases: &[Case], pruning: Pruning, search: Search) -> u64 {
    let budget = &mut unlimited();
    cases.iter().for_each(|case| _ = case.check(|target, from| search(case, pruning, target, from, budget)));
    budget.spent()
}

/// Runs a search with no rule, with each alone, and with all but each.
fn compare_rules(cases: &[Case], rules: &[Rule], search: Search) {
    let steps = |pruning| steps_for(cases, pruning, search);
    let (with_none, with_all) = (steps(Pruning::NONE), steps(Pruning::ALL));
    for &rule in rules {
        let alone = steps(Pruning::NONE.toggled(rule));
        let without = steps(Pruning::ALL.toggled(rule));
        assert!(alone < with_none || without > with_all, "{rule:?} never cut a branch");
    }
}

#[test]
fn each_rule_of_the_depth_first_search_saves_steps_and_changes_no_verdict() {
    use Rule::*;
    let cases: Vec<Case> = SHAPES.into_iter().flat_map(|shape| cases(shape, 3000..3040, edge_caps)).collect();
    let rules = [Memory, LaterFinish, Idle, Deadlines, MaximalLoad, FilledGap, Jackson, Twins, NoEmptyStation];
    compare_rules(&cases, &rules, Case::depth_first);
}

#[test]
fn each_rule_of_the_best_first_search_saves_steps_and_changes_no_verdict() {
    use Rule::*;
    let cases = cases(Shape { most_tasks: 16, ..ONE_SIDED }, 0..150, edge_by_plain_search);
    compare_rules(&cases, &[MaximalLoad, Jackson, TwoForOne, Awaited, LargerSet], Case::best_first);
}

#[test]
fn the_best_first_search_keeps_to_its_memory() {
    let case = cases(Shape { most_tasks: 40, ..ONE_SIDED }, 0..1, |_, _, _| vec![]).remove(0);
    let cycle = case.line.longest();
    let target = &Target::new(&case.prepared, StationCaps::uniform(cycle, 40), &mut unlimited()).unwrap();
    let graph = CompatibilityGraph::new(&case.prepared, cycle, &mut unlimited()).unwrap();
    let programme = Some(&mut Programme::new(graph, &mut unlimited()));
    let end = &End::new(&case.prepared, Direction::Forward, &mut unlimited());
    let mut context = Context { line: &case.line, end, target, programme, most_bytes: 100 };
    let mut search = BestFirst::new(&case.line, Pruning::ALL);
    assert_eq!(search.run(&mut context, u64::MAX, &mut unlimited()), Verdict::Unknown);
    context.most_bytes = usize::MAX;
    case.assert_true(&search.run(&mut context, u64::MAX, &mut unlimited()), &target.caps, true);
}

#[test]
fn an_exact_head_counts_what_the_ancestors_cannot_share_out() {
    // Three tasks of 4 take 8 on two sides, where the estimate is 6.
    let line = textbook(&[4, 4, 4, 1], Some(&[EITHER; 4]), &[(0, 3), (1, 3), (2, 3)]);
    let prepared = Prepared::new(line).unwrap();
    let target = Target::new(&prepared, StationCaps::uniform(20, 1), &mut unlimited()).unwrap();
    let mut findings = Findings::default();
    assert_eq!(ExactHeads::default().try_next(&prepared, &target, &mut findings, &mut unlimited()), Some(true));
    assert_eq!([target.head(Direction::Forward, 3), findings.earliest[Direction::Forward][3]], [6, 8]);
}

fn planted_case(sides: usize, stations: usize, seed: u64) -> Case {
    let random = &mut Random::new(seed);
    let cycle = random.pick(&[20, 100, 3000, 100_000]);
    let line = planted(sides, stations, cycle, random);
    let edge = [0, 1].map(|spare| (StationCaps::uniform(cycle + spare, stations), true)).to_vec();
    Case { name: format!("planted, seed {seed}"), prepared: Prepared::new(line.clone()).unwrap(), line, edge }
}

#[test]
fn a_planted_balance_with_no_idle_time_is_found() {
    for seed in 0..60 {
        check_prover(&planted_case(1, 12, seed));
        check_prover(&planted_case(2, 4, seed));
    }
    // A set of these tasks takes more than one word.
    (0..4).for_each(|seed| check_prover(&planted_case(1, 30, seed)));
}

#[test]
fn choosing_the_set_first_saves_steps_where_the_fit_must_be_exact() {
    let cases: Vec<Case> = (0..30).map(|seed| planted_case(2, 4, seed)).collect();
    let steps = |pruning| steps_for(&cases, pruning, Case::depth_first);
    assert!(steps(Pruning::ALL) < steps(Pruning::ALL.toggled(Rule::ExactFit)));
}

#[test]
fn an_exact_fit_may_leave_a_short_station_nearly_empty() {
    let line = textbook(&[1, 100, 100], Some(&[EITHER; 3]), &[(0, 1), (0, 2)]);
    let edge = vec![(StationCaps { cycles: vec![5, 100], operators: None }, true)];
    let case = Case { name: "short station".into(), prepared: Prepared::new(line.clone()).unwrap(), line, edge };
    case.check(|target, direction| case.depth_first(Pruning::ALL, target, direction, &mut unlimited()));
}

#[test]
fn the_prover_stays_right_when_its_turns_go_back_and_forth_between_caps() {
    let fewest_stations = |line: &Textbook, _, random: &mut Random| {
        let cycle = line.longest() + random.below(1 + line.longest() as usize) as Time;
        let fewest = BruteForce::new(line).operators(&vec![cycle; line.len()]).unwrap();
        (fewest - 1..=fewest + 1).map(|stations| (StationCaps::uniform(cycle, stations), stations >= fewest)).collect()
    };
    let random = &mut Random::new(0);
    for case in cases(ONE_SIDED, 0..300, fewest_stations) {
        let mut prover = Prover::new(&case.prepared).without_quick_search();
        for _ in 0..60 {
            let (caps, fits) = &case.edge[random.below(case.edge.len())];
            let verdict = prover.run(caps.clone(), Direction::Forward, true, random.pick(&[5, 50]), &mut unlimited());
            if verdict != Verdict::Unknown {
                case.assert_true(&verdict, caps, *fits);
            }
        }
    }
}

#[test]
fn the_operators_that_the_programme_needs_hold_for_no_longer_cycle_time() {
    // Two tasks fit an operator, or three at a cycle time of 12.
    let prepared = Prepared::new(textbook(&[4; 6], None, &[])).unwrap();
    let mut prover = Prover::new(&prepared).without_quick_search();
    prover.run(StationCaps::uniform(11, 3), Direction::Forward, false, u32::MAX.into(), &mut unlimited());
    assert_eq!([10, 11, 12].map(|cycle| prover.least_operators(cycle)), [3, 3, 0]);
}
