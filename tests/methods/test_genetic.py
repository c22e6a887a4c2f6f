"""The decoders of GA1 and GA3 against plain versions of their rules, and the algorithm around them."""

import functools
import math
import random
from types import SimpleNamespace

import numpy as np
import pytest

import talbp
from support.methods import solve_by
from talbp import _native
from talbp.methods.genetic import evolution as genetic
from talbp.methods.genetic.settings import CODINGS, Breeding
from talbp.solving import bridge

WEIGHTS, PENALTIES = [10, 5, 1, 1], [700, 1100]


class Case:
    """A random line. Arcs run from lower numbers to higher, and sides are 0 and 1."""

    def __init__(self, seed, restricted=True):
        self.rng = rng = random.Random(seed)
        self.tasks, self.stations = range(rng.randint(4, 14)), rng.randint(1, 4)
        self.times = [rng.randint(0, 9) for _ in self.tasks]
        letters = [rng.choice("LREE") for _ in self.tasks]
        self.sides = [{"L": {0}, "R": {1}, "E": {0, 1}}[letter] for letter in letters]
        self.arcs = [(a, b) for b in self.tasks for a in range(b) if rng.random() < 0.15]
        pairs = [[rng.sample(self.tasks, 2) for _ in range(rng.randint(0, most * restricted))] for most in (3, 2, 2)]
        self.same, self.apart, self.synchronous = pairs
        self.fixed = {
            task: (rng.randrange(self.stations), rng.randrange(2)) for task in rng.sample(self.tasks, restricted)
        }
        self.closed = [(rng.randrange(self.stations), rng.randrange(2))] * (restricted and rng.random() < 0.2)
        rules = [("SameStation", pair, []) for pair in self.same] + [("Apart", pair, []) for pair in self.apart]
        rules += [("Synchronous", pair, []) for pair in self.synchronous]
        rules += [("Fixed", [task], [(k, k, 1 << side)]) for task, (k, side) in self.fixed.items()]
        rules += [("Closed", [], [(k, k, 1 << side)]) for k, side in self.closed]
        free = talbp.Line.from_arrays(self.times, self.arcs, sides=letters)
        self.native = _native.Line(bridge.plain_line(free, [])._replace(rules=[(*rule, [], []) for rule in rules]))
        self.placed, self.station = {}, 0

    def decoder(self, coding):
        return _native.GeneticDecoder(self.native, self.stations, WEIGHTS, PENALTIES, coding, list(self.tasks))

    def partners(self, pairs, task):
        return sorted({b for pair in pairs for a, b in (pair, pair[::-1]) if a == task})

    def before(self, task):
        return [a for a, b in self.arcs if b == task]

    def is_ready(self, unit):
        return unit[0] not in self.placed and all(a in self.placed or a in unit for t in unit for a in self.before(t))

    def here(self):
        return {task: (side, at + self.times[task]) for task, (k, side, at) in self.placed.items() if k == self.station}

    def finish(self, side):
        return max((end for own, end in self.here().values() if own == side), default=0)

    def start(self, task, side):
        return max([self.finish(side), *(end for a, (_, end) in self.here().items() if a in self.before(task))])

    def open_sides(self):
        return {side for side in (0, 1) if (self.station, side) not in self.closed}

    def fitness(self):
        places = [(k, side) for k in range(self.stations) for side in (0, 1)]
        held = [[task for task, slot in self.placed.items() if slot[:2] == place] for place in places]
        ends = np.array([max((self.placed[t][2] + self.times[t] for t in tasks), default=0) for tasks in held])
        idle, wait = ends.max() - ends, ends - [sum(self.times[t] for t in tasks) for tasks in held]
        total = 10 * idle.mean() + 5 * wait.mean() + math.sqrt((idle**2).mean()) + math.sqrt((wait**2).mean())
        for task, (k, side, at) in self.placed.items():
            total += PENALTIES[0] * (self.fixed.get(task, (k, side)) != (k, side) or (k, side) in self.closed)
            total += PENALTIES[1] * any(self.placed[b][:2] != (k, side) for b in self.partners(self.same, task))
            total += PENALTIES[1] * any(self.placed[b][0] == k for b in self.partners(self.apart, task))
            total += PENALTIES[1] * any(
                self.placed[b] != (k, 1 - side, at) for b in self.partners(self.synchronous, task)
            )
        return total

    def assert_same(self, decoded):
        columns, (fitness, _, is_valid), broken = decoded
        assert dict(enumerate(zip(*columns, strict=True))) == self.placed
        assert fitness == pytest.approx(self.fitness())
        assert is_valid == (not broken)


def plain_stations(case, genes):
    def sides(task):
        k, side = case.fixed.get(task, (case.station, None))
        wishes = [case.open_sides(), {0, 1} if side is None else {side} if k == case.station else set()]
        wishes += [{case.here()[b][0]} if b in case.here() else case.sides[b] for b in case.partners(case.same, task)]
        return functools.reduce(lambda left, wish: left & wish or left, wishes, case.sides[task])

    def committed(side):
        bound = [t for t in case.tasks if t not in case.placed and genes[t] == case.station and case.sides[t] == {side}]
        return case.finish(side) + sum(case.times[task] for task in bound)

    def alone(task):
        start, _, side = min((case.start(task, side), committed(side), side) for side in sides(task))
        return start, len(sides(task)) == 2, task, [(task, side)]

    def paired(a, ready):
        for b in case.partners(case.synchronous, a):
            for side in (0, 1):
                if b in ready and side in sides(a) and 1 - side in sides(b):
                    return [(max(case.start(a, side), case.start(b, 1 - side)), False, a, [(a, side), (b, 1 - side)])]
        return []

    for station in range(case.stations):
        case.station = station
        while ready := [task for task in case.tasks if genes[task] <= case.station and case.is_ready([task])]:
            moves = [alone(task) for task in ready if not case.partners(case.synchronous, task)]
            moves += [move for task in ready for move in paired(task, ready)]
            start, *_, tasks = min(moves or map(alone, ready))
            case.placed |= {task: (case.station, side, start) for task, side in tasks}


def plain_units(case):
    tied = {(task, task) for task in case.tasks} | set(case.arcs)
    tied |= {(a, b) for pair in case.same + case.synchronous for a, b in (pair, pair[::-1])}
    for via in case.tasks:
        tied |= {(a, b) for a in case.tasks for b in case.tasks if (a, via) in tied and (via, b) in tied}
    for group in {tuple(b for b in case.tasks if (a, b) in tied and (b, a) in tied) for a in case.tasks}:
        clashes = any(a in group for a, _ in case.synchronous) or any(set(pair) <= set(group) for pair in case.apart)
        has_side = set.intersection(*(case.sides[task] for task in group))
        yield from [group] if has_side and not clashes else [(task,) for task in group]


def plain_bundles(case, order, trial):
    units = sorted(plain_units(case), key=lambda unit: min(map(order.index, unit)))
    mean_load = sum(case.times) / (2 * case.stations)

    def place(unit, side, not_before=0):
        for task in unit:
            case.placed[task] = (case.station, side, max(not_before, case.start(task, side)))

    def may_take(unit, side):
        is_barred = any(b in case.here() for task in unit for b in case.partners(case.apart, task))
        return not is_barred and side in case.open_sides() and all(side in case.sides[task] for task in unit)

    def gain(unit, side):
        if not may_take(unit, side) or case.partners(case.synchronous, unit[0]):
            return 0
        pull = sum(case.here().get(b, [None])[0] == side for b in case.partners(case.same, unit[0]))
        unhindered, kept = case.finish(side) + sum(case.times[task] for task in unit), dict(case.placed)
        place(unit, side)
        end, case.placed = case.finish(side), kept
        return (end <= limit) * (1 + (end == unhindered) + (mean_load <= end <= trial) + pull)

    def step():
        ready, turns = [unit for unit in units if case.is_ready(unit)], sorted((0, 1), key=case.finish)
        for number, a in enumerate(ready):
            for b in [b for b in ready[number + 1 :] if b[0] in case.partners(case.synchronous, a[0])]:
                for side in turns:
                    start = max(case.start(a[0], side), case.start(b[0], 1 - side))
                    if (
                        may_take(a, side)
                        and may_take(b, 1 - side)
                        and start + max(case.times[t] for t in a + b) <= limit
                    ):
                        return place(a, side, start), place(b, 1 - side, start)
        for side in turns:
            if ready and gain(best := max(ready, key=lambda unit: gain(unit, side)), side):
                return [place(best, side)]
        if ready and limit == math.inf:
            return [place(ready[0], next(s for s in turns if all(s in case.sides[task] for task in ready[0])))]
        return None

    for station in range(case.stations):
        case.station = station
        limit = math.inf if case.station + 1 == case.stations else trial
        while step():
            pass


def test_the_station_decoder_is_its_plain_version():
    for seed in range(300):
        case = Case(seed, restricted=seed % 4 > 0)
        genes = [case.rng.randrange(case.stations) for _ in case.tasks]
        plain_stations(case, genes)
        case.assert_same(case.decoder("stations").decode(genes, 0))


def test_the_bundle_decoder_is_its_plain_version():
    for seed in range(300):
        case = Case(seed)
        order, trial = case.rng.sample(case.tasks, len(case.tasks)), case.rng.randint(5, 25)
        plain_bundles(case, order, trial)
        case.assert_same(case.decoder("bundles").decode(order, trial))


def test_without_restrictions_the_older_handling_is_the_published_decoder():
    for seed in range(300):
        case = Case(seed, restricted=False)
        order, trial = case.rng.sample(case.tasks, len(case.tasks)), case.rng.randint(5, 25)
        published = _native.Decoder(case.native, case.stations, WEIGHTS, PENALTIES).decode(order, trial)
        assert case.decoder("bundles").decode(order, trial) == published
        assert case.decoder("priorities").decode(order, trial) == published


def test_the_leader_is_the_shortest_valid_row_or_else_the_fittest():
    watch = _native.Watch(math.inf, None)
    for seed in range(40):
        decoder = Case(seed).decoder("bundles")
        population = decoder.populate(20, seed, watch)
        scores = [decoder.decode(row.tolist(), 15)[1] for row in population]
        fitness, leader = decoder.fitness(population, 15, watch)
        assert fitness.tolist() == [score[0] for score in scores]
        assert scores[leader] == min(scores, key=lambda score: (score[1] if score[2] else math.inf, score[0]))


def test_survivors_are_the_fittest_and_the_first_of_equals():
    kept, fitness = genetic.survivors(np.arange(5, dtype=np.uint32)[:, None], np.array([3.0, 1, 3, 9, 1]), 2)
    assert (kept.tolist(), fitness.tolist()) == ([[1], [0]], [1, 3])


def solve(method, line, **options):
    return solve_by(
        functools.partial(genetic.search, breeding=Breeding(population=20)), method, line, threads=1, **options
    )


@pytest.fixture(scope="module")
def line():
    rng = random.Random(3)
    arcs = [(a, b) for b in range(30) for a in range(b) if rng.random() < 0.06]
    times, sides = [rng.randint(5, 99) for _ in range(30)], [rng.choice("LREE") for _ in range(30)]
    return talbp.Line.from_arrays(times, arcs, sides=sides, stations=4)


@pytest.mark.parametrize("method", CODINGS)
def test_generations_improve_a_valid_balance_and_repeat_exactly(method, line):
    first, later = solve(method, line, iterations=0), solve(method, line, iterations=60)
    assert talbp.check(line, later) == []
    assert later.cycle_time < first.cycle_time
    assert later == solve(method, line, iterations=60)
    assert later.assignments != solve(method, line, iterations=60, seed=1).assignments


@pytest.mark.parametrize("method", CODINGS)
def test_each_variant_meets_every_kind_of_restriction(method):
    rules = {"fixed": {0: "1R"}, "same_station": [(1, 2)], "apart": [(1, 3)], "synchronous": [(4, 5)]}
    line = talbp.Line.from_arrays([2, 1, 3, 2, 2, 2, 2, 2], [(4, 3)], sides=2, stations=2, **rules)
    result = solve(method, line, iterations=200)
    assert (result.cycle_time, talbp.check(line, result)) == (4, [])


@pytest.mark.parametrize("method", CODINGS)
def test_each_variant_finds_the_fewest_stations_of_a_one_sided_line(method):
    result = solve(method, talbp.Line.from_arrays([0.5, 0.4, 0.3, 0.3, 0.3, 0.2]), cycle_time=1, iterations=50)
    assert (result.status, result.stations) == ("optimal", 2)


def test_a_bad_population_is_refused(line):
    native, watch = bridge.native_line(line), _native.Watch(math.inf, None)
    decoder = _native.GeneticDecoder(native, 4, WEIGHTS, PENALTIES, "stations", native.weighted_order())
    with pytest.raises(ValueError, match="each row must hold 30 genes"):
        decoder.fitness(np.zeros((2, 29), np.uint32), 100, watch)
    with pytest.raises(ValueError, match="a gene is a station from 0 to 3"):
        decoder.breed(np.full((2, 30), 4, np.uint32), 5, (0.5, 1), 0, watch)


@pytest.mark.parametrize(
    ("shortest", "trial", "is_stalled", "expected"),
    [
        (None, 100, False, 100),
        (None, 100, True, 105),
        (None, 195, True, 100),
        (150, 100, False, 100),
        (103, 100, True, 102),
        (95, 100, False, 94),
        (90, 100, False, 90),
    ],
)
def test_the_trial_cycle_time_rises_only_on_a_stall_and_stays_below_the_best(shortest, trial, is_stalled, expected):
    orders = SimpleNamespace(bound=90, shortest=shortest, step=1)
    assert genetic.next_trial(orders, 100, trial, is_stalled) == expected
