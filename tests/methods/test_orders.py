"""The steps of the iterated greedy on real lines: the start, the searches, and the trial cycle time."""

import itertools
import math
import random

import pytest

import talbp
from support.lines import hard_line, line_of, random_line, random_order
from support.methods import solve_by
from talbp import Apart, Parameters, SameStation, _native
from talbp.methods import iterated_greedy
from talbp.methods.orders import search_orders
from talbp.solving import bridge

LINES = [random_line(random.Random(seed), 14, 3, restrictions=seed % 3) for seed in range(20)]


def orders_of(line, bound=0, parameters=None):
    """As it stands at its first turn, with no bisection and no guidance."""
    orders = _native.Orders(
        bridge.native_line(line),
        _native.Watch(math.inf, None),
        (parameters or Parameters()).replace(bisect=False, guided=False),
        weights=([10, 5, 1, 1], [None, None]),
        limits=(line.stations, None, None),
        bounds=(bound, 0),
        balances=(None, None),
        iterations=None,
        threads=1,
        seed=lambda: 0,
        accepts=lambda balance: True,
    )
    orders.next_turn()
    return orders


def respects_precedence(line, order):
    at = {line.tasks[task].id: position for position, task in enumerate(order)}
    return len(at) == len(line.tasks) and all(at[a] < at[b] for a, b in line.precedence)


def test_the_start_is_sorted_by_ranked_positional_weight():
    def followers(line, task):
        return {task}.union(*(followers(line, b) for a, b in line.precedence if a == task))

    for line in [*LINES, line_of("C0 B0 A0 D1", "AB BC CD", stations=1)]:
        times, order = {task.id: task.time for task in line.tasks}, talbp.Decoder(line).weighted_order()
        weights = [sum(times[task] for task in followers(line, line.tasks[row].id)) for row in order]
        assert weights == sorted(weights, reverse=True)
        assert respects_precedence(line, order)


@pytest.mark.parametrize("search", ["neh", "newer", "older"])
def test_a_search_gains_and_reports_the_true_fitness(search):
    gains, rng = 0, random.Random(0)
    for line in LINES:
        orders = orders_of(line, parameters=Parameters(local_search="older" if search == "older" else "newer"))
        before = orders.refresh_all([orders.evaluate(random_order(line, rng))])[0]
        after = orders.neh(before) if search == "neh" else orders.local_search([before], tour=before.order)
        assert talbp.Decoder(line).decode(after.order, after.trial).fitness == after.fitness <= before.fitness
        assert search == "older" or respects_precedence(line, after.order)
        gains += after.fitness < before.fitness
    assert gains >= len(LINES) // 2


def test_reconstruction_respects_precedence_through_parked_tasks():
    for line in [*LINES, line_of("A1 B2 C3 D4 E5 F6", "AB BC CD DE EF", stations=2)]:
        orders, rng = orders_of(line), random.Random(0)
        solution = orders.evaluate(random_order(line, rng))
        for _ in range(10):
            partial, removed = iterated_greedy.destruct(solution, 4, False, rng)
            [solution] = orders.reconstruct(solution, [(partial, removed)])
            assert respects_precedence(line, solution.order)
            assert [task for task in solution.order if task not in removed] == partial


def test_reconstruction_takes_the_best_position():
    for line in LINES:
        orders = orders_of(line)
        order = random_order(line, random.Random(0))
        [rebuilt] = orders.reconstruct(orders.evaluate(order), [(order[:5] + order[6:], [order[5]])])
        assert rebuilt.fitness == talbp.Decoder(line).best_insertion(order, order[5], rebuilt.trial)[1]


EVEN = line_of("A60 B60 C40 D40", sides=1, stations=2)


def test_the_trial_time_starts_at_alpha_mean_loads_and_not_below_the_bound():
    assert orders_of(EVEN).trial == 110
    assert orders_of(EVEN, parameters=Parameters(alpha=1.5)).trial == 150
    assert orders_of(EVEN, bound=120).trial == 120


def test_a_new_best_sets_the_trial_time_one_common_divisor_below_it():
    for bound, trial in ((0, 80), (100, 100)):
        orders = orders_of(EVEN, bound)
        orders.evaluate([0, 1, 2, 3])
        assert (orders.shortest, orders.trial, orders.next_turn() is None) == (100, trial, bound == 100)


def test_the_trial_time_rises_geometrically_while_no_balance_is_valid():
    orders = orders_of(line_of("A6000 B6001", "", Apart("A", "B"), stations=1))
    trials = []
    for _ in range(5):
        orders.evaluate([0, 1])
        orders.next_turn()
        trials.append(orders.trial)
    assert [after / before for before, after in itertools.pairwise(trials)] == pytest.approx([1.05] * 4, abs=0.001)
    assert (orders.shortest, orders.closest()[1]) == (None, [0])


def test_kept_orders_are_compared_at_one_trial_time():
    line = hard_line(40)
    orders = orders_of(line, parameters=Parameters(alpha=2))
    kept = [orders.evaluate(random_order(line, random.Random(seed))) for seed in range(2)]
    assert [solution.trial for solution in orders.refresh_all(kept)] == [orders.trial] * 2


def test_bisection_spares_the_steps_by_one():
    options = {"neh": False, "local_search": "none", "alpha": 2}
    stepped, bisected = (
        talbp.solve(hard_line(), method="ig", iterations=0, parameters=parameters).cycle_time
        for parameters in (Parameters.published(**options), Parameters(**options))
    )
    assert bisected < 0.7 * stepped


def test_iterations_are_counted_after_the_start():
    def count(orders, start, rng):
        orders.evaluate(start)
        for number in itertools.count():
            done.append(number)
            yield

    done = []
    solve_by(lambda run: search_orders(run, count), "ig", hard_line(40), iterations=7)
    assert done[-1] == 7


def test_the_closest_attempt_comes_with_what_it_breaks():
    def once(orders, start, rng):
        orders.evaluate(start)
        yield

    options = {"iterations": 0, "parameters": Parameters.published()}
    line = line_of("A9 B9 C9 D1", "AB BC CD", SameStation("B", "D"), sides=1, stations=2)
    result = solve_by(lambda run: search_orders(run, once), "ig", line, **options)
    assert result.status == "unknown"
    assert len(talbp.check(line, result.closest)) == 1


def test_an_exception_in_the_callback_ends_the_search():
    def fail(result):
        raise KeyError("from the callback")

    with pytest.raises(KeyError, match="from the callback"):
        talbp.solve(hard_line(40), method="ig", time_limit=60, on_progress=fail)


def test_type_one_tries_rising_numbers_of_stations():
    def note(orders, start, rng):
        tried.append((orders.stations, orders.trial))
        yield

    # The start order takes 5+4, 4+3+2, 2 for each 20 of work, where 5+3+2 and 4+4+2 would do.
    tried, times = [], [5, 4, 4, 3, 2, 2] * 6
    line = talbp.Line.from_arrays(times, [(a, b) for a in range(36) for b in range(36) if a // 6 < b // 6])
    result = solve_by(
        lambda run: search_orders(run, note), "ig", line, cycle_time=10, iterations=0, parameters=Parameters.published()
    )
    assert tried == [(stations, 10) for stations in range(12, result.stations)] != []


@pytest.mark.parametrize("settings", [[], ["local_search=older"], ["keep_order=yes", "d=8"], ["neh=no", "t0=0"]])
@pytest.mark.parametrize("preset", ["default", "published"])
def test_every_variant_finds_an_easy_optimum(preset, settings):
    line = line_of("A5 B4 C4 D3 E2 F2", sides=1, stations=2)
    result = talbp.solve(line, method="ig", iterations=200, parameters=Parameters.parse(preset, settings))
    assert (result.status, result.cycle_time) == ("optimal", 10)
