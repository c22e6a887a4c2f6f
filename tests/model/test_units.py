from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import talbp
from talbp import InputError, InputWarning, Line
from talbp.units import Scale, millionths


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (0.1 + 0.2, (300_000, False)),
        (0.3 - 0.1 - 0.2, (0, False)),
        (np.float32(0.1), (100_000, False)),
        (Decimal("1.000001"), (1_000_001, False)),
        (Fraction(1, 8), (125_000, False)),
        (np.uint8(200), (200_000_000, False)),
        (20 / 3, (6_666_666, True)),
        (2**53, (2**53 * 10**6, False)),
    ],
)
def test_noise_is_rounded_and_further_decimals_are_cut(value, expected):
    assert millionths(value, "it") == expected


@pytest.mark.parametrize("value", [-1, -0.001, float("nan"), float("inf"), Decimal("NaN"), 2**53 + 1, 1e300, "3", True])
def test_what_is_no_time(value):
    with pytest.raises(InputError, match="the time of A is"):
        millionths(value, "the time of A")


@given(st.integers(0, 6), st.integers(0, 10**14))
def test_ticks_turn_into_times_and_back(decimals, ticks):
    scale = Scale(10**decimals)
    assert scale.ticks(scale.time(ticks), "it") == ticks
    assert isinstance(scale.time(ticks), int) == (ticks % scale.per_unit == 0)


def test_the_scale_is_the_coarsest_that_holds_all_times():
    assert [Scale.holding(times).per_unit for times in ([0], [5_000_000], [2_500_000, 250_000], [1])] == [
        1,
        1,
        100,
        10**6,
    ]


def test_a_result_is_free_of_float_noise():
    result = talbp.solve(Line.from_arrays([0.1, 0.2], [(0, 1)]), stations=1)
    assert (result.cycle_time, result.lower_bound, result.assignments[1].start) == (0.3, 0.3, 0.1)


def test_three_thirds_fit():
    with pytest.warns(InputWarning, match="cut off after 6 decimals: task 0, 1, 2"):
        line = Line.from_arrays([20 / 3] * 3)
    assert talbp.solve(line, cycle_time=20).stations == 1


@pytest.mark.parametrize("method", ["auto", "ig"])
def test_work_of_exactly_the_limit(method):
    result = talbp.solve(Line.from_arrays([2**52 + 1, 2**52 - 2, 1]), stations=1, method=method, iterations=1)
    assert (result.status, result.cycle_time) == ("optimal", 2**53)


@pytest.mark.parametrize("last", range(1, 10))
def test_finishes_that_no_float_holds_exactly(last):
    times = [Decimal("99000000000000.1")] * 8 + [Decimal(last) / 10]
    result = talbp.solve(Line.from_arrays(times, [(task, task + 1) for task in range(8)]), stations=1)
    assert result.cycle_time == float(sum(times))
    assert talbp.check(result.line, result) == []
