import itertools
import math
import os
import random
import statistics
import threading
from pathlib import Path

import pytest

import talbp
from support.knots import knotted_case, random_balance
from support.plain_day import overruns
from talbp import InputError, InputWarning, Line, Model, Option, Shift, Station, Task
from talbp.checking import examine
from talbp.model.balance import Balance, Placement
from talbp.timing import with_times

NORMAL = statistics.NormalDist()


def table(products):
    return [
        {"Order": number, "Options": options} | ({"Model": model} if model else {})
        for number, (model, options) in enumerate(products)
    ]


def random_days(count, length):
    """Tiny lines with every feature, each with a balance that can be worked, a takt, an overload and products."""
    for seed in range(count):
        rng, line = random.Random(seed), knotted_case(seed, 7, 4)[0]
        line = line.replace(stations=line.stations or 2)
        balance = with_times(line, random_balance(rng, line))
        broken, cycle_time = examine(line, balance)
        rows = balance.assignments
        is_whole = len({row[:3] for row in rows}) == len(rows) == sum(task.crew for task in line.tasks)
        is_staffed = not line.workers or len({(row[1:3], row.worker) for row in rows if row.worker}) == len(
            {row[1:3] for row in rows}
        )
        is_mistimed = any(word in sentence for sentence in broken for word in ("together", "starts at", "worker"))
        if cycle_time and is_whole and is_staffed and not is_mistimed:
            models = [model.name for model in line.models] or [""]
            products = [
                (rng.choice(models), [each.name for each in line.options if rng.random() < 0.5]) for _ in range(length)
            ]
            yield line, balance, round(cycle_time * rng.uniform(0.7, 1), 2), rng.choice([0, 15, 40, 80]), products


@pytest.mark.filterwarnings("ignore::talbp.InputWarning")
def test_the_overrun_is_that_of_a_plain_simulation():
    features = set()
    for line, balance, takt, overload, products in random_days(200, 9):
        result = talbp.simulate(line, balance, table(products), cycle_time=takt, overload=overload)
        expected = overruns(line, balance, products, takt, overload)
        assert {(each.station, each.side): (each.overrun, each.chance) for each in result.positions} == {
            at: pytest.approx((sum(own), sum(overrun > 1e-9 for overrun in own) / len(own)), abs=1e-5)
            for at, own in expected.items()
        }
        features |= {*line.features} if result.overrun else set()
    assert features >= {"crews", "copies", "workers", "options", "set-ups"}


@pytest.mark.filterwarnings("ignore::talbp.InputWarning")
def test_a_short_day_gets_the_best_of_all_sequences_and_a_true_bound():
    mattered = 0
    for line, balance, takt, overload, products in random_days(250, 4):
        if not (overload and (line.models or line.options)):
            continue

        def total(order):
            return sum(map(sum, overruns(line, balance, order, takt, overload).values()))  # noqa: B023

        totals = [total(order) for order in itertools.permutations(products)]
        result = talbp.sequence(line, balance, table(products), cycle_time=takt, overload=overload, iterations=50)
        assert result.overrun == pytest.approx(total([products[int(id_)] for id_ in result.sequence]), abs=1e-5)
        assert result.lower_bound - 1e-5 <= min(totals) == pytest.approx(result.overrun, abs=1e-5)
        assert result.listed_overrun == pytest.approx(totals[0], abs=1e-5)
        mattered += max(totals) > min(totals) + 1e-5
    assert mattered >= 10


@pytest.mark.parametrize("name", ["4-72", "16-81", "90-05", "pb_200_07"])
def test_the_public_days_have_no_overrun(name):
    if "TALBP_DATA" not in os.environ:
        pytest.skip("TALBP_DATA is not set")
    path = Path(os.environ["TALBP_DATA"], "data", "days", name)
    line = talbp.read(path.with_suffix(".json"))
    result = talbp.sequence(line, orders=path.with_suffix(".csv"), iterations=20_000)
    products = [(order.model, order.options) for order in result.orders]
    assert not any(map(any, overruns(line, line.today, products, line.takt, line.overload).values()))
    assert result.overrun == 0 < result.listed_overrun


def test_a_day_from_the_mix_has_its_shares_and_is_spread_evenly(vans):
    result = talbp.sequence(vans, products=40, overload=100)
    assert sorted(result.sequence, key=int) == [str(number) for number in range(1, 41)]
    for built in range(1, 41):
        orders = result.orders[:built]
        assert abs(sum(order.model == "Long" for order in orders) - built / 2) <= 1
        assert abs(sum("SUN" in order.options for order in orders) - built / 4) <= 1
    assert sum(order[1:] == ("Long", ("SUN",)) for order in result.orders) == 5


def test_a_search_repeats_under_iterations_and_can_be_cancelled(vans):
    first, again, other = (talbp.sequence(vans, products=60, cycle_time=9.6, iterations=3, seed=k) for k in (1, 1, 2))
    assert first == again and first.sequence != other.sequence
    (cancel := threading.Event()).set()
    assert len(talbp.sequence(vans, products=60, cycle_time=9.6, time_limit=1000, cancel=cancel).sequence) == 60


def test_the_spacing_rules_name_their_cause(vans):
    assert list(map(str, talbp.sequence(vans).spacing)) == [
        "Long: at most 2 in 3, because of 2",
        "SUN: at most 1 in 3, because of 1",
    ]
    assert talbp.sequence(vans, overload=0).spacing == ()


def test_an_operator_who_cannot_keep_up_is_named(vans):
    result = talbp.sequence(vans, orders=table([("Short", ["SUN"]), ("Short", [])] * 10))
    assert [(each.place, each.load, each.cycle) for each in result.overloaded] == [("1", 10.5, 10)]
    assert result.overrun == result.lower_bound == 20 * 0.5 - 2


def test_an_operator_who_only_waits_keeps_up():
    line = Line([Task("A", 8, "L"), Task("B", 4, "R")], ["AB"], cycle_time=10, overload=20)
    result = talbp.sequence(line, [("A", 1, "L"), ("B", 1, "R")], products=9)
    assert (result.overloaded, result.overrun) == ((), 0)


def test_the_chances_are_those_of_the_normal_distribution():
    line = Line(
        [
            Task("A", 30, "L", deviation=3),
            Task("B", 25, "R", deviation=4),
            Task("C", 110, "L", crew=2, deviation=10),
            Task("D", 0.001, "L", deviation=60),
        ],
        ["AB"],
        layout=[Station(), Station(copies=2), Station()],
        shift=Shift(6000, 0, 100),
    )
    result = talbp.simulate(line, [("A", 1, "L"), ("B", 1, "R"), ("C", 2, "L"), ("D", 3, "L")], products=100_000)
    assert (result.positions[0].chance, result.shift_products) == (0, 100)
    for risk, deviation in zip(result.positions[1:], [5, 10, 10, 60], strict=True):
        chance, mean = NORMAL.cdf(-1), deviation * (NORMAL.pdf(1) - NORMAL.cdf(-1))
        assert risk.chance == pytest.approx(chance, abs=4 * risk.chance_error)
        assert risk.chance_error == pytest.approx(math.sqrt(chance * (1 - chance) / 100_000), rel=0.4)
        assert risk.overrun == pytest.approx(100_000 * mean, abs=4 * risk.overrun_error)
    assert result.positions[2].overrun == result.positions[3].overrun
    assert result.shift_overrun == pytest.approx(result.overrun / 1000)


def test_models_scale_the_deviation_and_are_drawn_by_their_shares():
    models = [Model("small", 1, {"A": 20}), Model("large", 1, {"A": 60}), Model("bare", 2, {"A": 0})]
    line = Line(
        [Task("A", 0, deviation=4), Task("B", 70, option="X")], sides=1, models=models, options=[Option("X", 0.3)]
    )
    first, second = talbp.simulate(line, [("A", 1), ("B", 2)], products=100_000, cycle_time=66).positions
    assert first.chance == pytest.approx(NORMAL.cdf(-1) / 4, abs=4 * first.chance_error)
    assert second.chance == pytest.approx(0.3, abs=4 * second.chance_error)


def test_a_simulation_repeats_under_a_seed_and_repeats_the_orders(vans):
    line = vans.replace(tasks=[task._replace(deviation=0.5) for task in vans.tasks])
    orders = talbp.sequence(line, products=20)
    first, again, other = (talbp.simulate(line, orders=orders, products=990, seed=seed) for seed in (1, 1, 2))
    assert first == again and first.overrun != other.overrun
    assert (first.products, first.runs) == (20, 50)
    assert first.overrun < talbp.simulate(line, products=1000).overrun / 50


def test_the_takt_is_the_cycle_time_where_the_line_gives_none():
    result = talbp.simulate(Line([Task("A", 7), Task("B", 5)], sides=1), [("A", 1), ("B", 2)], products=5)
    assert (result.takt, result.overrun) == (7, 0)
    copied = talbp.simulate(Line([Task("A", 7)], layout=[Station(copies=3)]), [("A", 1)], products=50)
    assert (copied.takt, copied.positions[0].chance) == (2.333334, 0)


def test_a_balance_that_cannot_be_run_is_refused_and_a_broken_one_warned_of():
    line = Line([Task("A", 1), Task("B", 1)], ["AB"], sides=1)
    with pytest.raises(InputError, match="no balance to run"):
        talbp.simulate(line)
    with pytest.raises(InputError, match="no station for task B"):
        talbp.simulate(line, [("A", 1)])
    with pytest.raises(InputError, match="cannot be worked"):
        talbp.simulate(line, Balance((Placement("B", 1), Placement("A", 1)), ordered=True))
    with pytest.warns(InputWarning, match="run as it stands, though task B is in station 1"):
        talbp.simulate(line, [("B", 1), ("A", 2)], products=1)
