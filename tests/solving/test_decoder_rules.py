"""Each rule of the decoder on a line small enough to follow on paper. The order is always that of the rows."""

import math

import pytest

from support.lines import line_of
from support.plain_decoder import PlainDecoder
from talbp import Apart, Closed, Decoder, Fixed, Parameters, SameStation, Synchronous

# The line, the mated-stations, the trial cycle time, and each task's station and start.
CASES = {
    "the side that finishes earlier, and the left on a tie": (
        # Cm = 5. L takes A to 2, R takes B to 1 and C to 2, and the tie gives D to L.
        line_of("A2 B1 C1 D6"), 1, 2, "A:1L0 B:1R0 C:1R1 D:1L2"),
    "the other side when this one has nothing": (line_of("A2R B2R"), 1, 9, "A:1R0 B:1R2"),
    "a wait for the predecessor opposite": (line_of("A3L B2R", "AB"), 1, 9, "A:1L0 B:1R3"),
    "no wait for a predecessor in an earlier mated-station": (line_of("A3L B2R", "AB"), 2, 4, "A:1L0 B:2R0"),
    "a task may end at the trial time": (line_of("A3L B2R", "AB"), 2, 5, "A:1L0 B:1R3"),
    "the last mated-station has no limit": (line_of("A3L B3L C3L"), 2, 3, "A:1L0 B:2L0 C:2L3"),
    "a start without a wait gains": (
        # Cm = 4.5 is above the trial time, so nothing fills. On R, B would wait for A and C would not.
        line_of("A4L B3R C2R", "AB"), 1, 1, "A:1L0 C:1R0 B:1R4"),
    "a finish from the mean load to the trial time gains": (
        # Cm = 3. A would end at 2 and B at 4, so B passes A.
        line_of("A2 B4", sides=1), 2, 4, "B:1L0 A:2L0"),
    "a finish at the mean load gains": (line_of("A2 B3 C1", sides=1), 2, 3, "B:1L0 A:2L0 C:2L2"),
    "a finish past the trial time does not gain": (line_of("A1 B4", sides=1), 1, 3, "A:1L0 B:1L1"),
    "negative zoning bars the whole mated-station": (
        line_of("A2 B2 C2", "", Apart("A", "B")), 2, 9, "A:1L0 C:1R0 B:2L0"),
    "a positional task is barred before its station": (line_of("A2 B2", "", Fixed("A", 2)), 2, 9, "B:1L0 A:2L0"),
    "a positional task gains at its place": (
        line_of("A2 B2", "", Fixed("B", 1), sides=1), 2, 2, "B:1L0 A:2L0"),
    "a positional task is barred on the wrong side": (line_of("A2 B2", "", Fixed("A", "1R")), 1, 9, "B:1L0 A:1R0"),
    "a positional task is barred between its stations": (
        # B follows A, which fills station 1. Station 2 is not allowed, and takes C.
        line_of("A2 B2 C1", "AB", Fixed("B", [1, 3]), sides=1), 3, 2, "A:1L0 C:2L0 B:3L0"),
    "a positional task is free after its station, and gains nothing": (
        line_of("A2 C1 B1", "AB", Fixed("B", 1), sides=1), 2, 2, "A:1L0 C:2L0 B:2L1"),
    "a partner in the station gains": (
        line_of("A1 B1 C1 D1", "", SameStation("A", "C"), sides=1), 2, 2, "A:1L0 C:1L1 B:2L0 D:2L1"),
    "each partner in the station gains": (
        # After A, B has one partner there and C has one. After B, C has one still and D has two.
        line_of("A1 B1 C1 D1", "", *(SameStation(*pair) for pair in ("AB", "AC", "AD", "BD")), sides=1),
        1, 1, "A:1L0 B:1L1 D:1L2 C:1L3"),
    "a partner opposite gains nothing": (
        line_of("A3 B3 C3", "", SameStation("A", "C")), 1, 1, "A:1L0 B:1R0 C:1L3"),
    "partners are not bundled": (line_of("A2 B2", "", SameStation("A", "B")), 1, 9, "A:1L0 B:1R0"),
    "a synchronous pair goes before single tasks": (
        line_of("A1 B2 C3", "", Synchronous("C", "B")), 1, 9, "B:1L0 C:1R0 A:1L2"),
    "a synchronous task waits until its partner is ready": (
        # A is barred while C waits for B. Then R is earlier, and takes the better-ranked A at B's finish.
        line_of("A1 B2 C3", "BC", Synchronous("A", "C")), 1, 9, "B:1L0 A:1R2 C:1L2"),
    "a synchronous pair turns round for a direction": (
        line_of("A1 B2L", "", Synchronous("A", "B")), 1, 9, "A:1R0 B:1L0"),
    "both synchronous tasks must meet the trial time": (
        line_of("A1 B2 C3", "BC", Synchronous("A", "C")), 2, 4, "B:1L0 A:2L0 C:2R0"),
    "both synchronous tasks must pass the bars": (
        line_of("A1 B1 C1", "", Synchronous("A", "B"), Fixed("B", 2)), 2, 9, "C:1L0 A:2L0 B:2R0"),
    "the best-ranked pair goes first": (
        line_of("A1 B2 C2 D3", "", Synchronous("B", "C"), Synchronous("D", "A")), 1, 9, "A:1L0 D:1R0 B:1L3 C:1R3"),
    "a closed side takes nothing": (line_of("A2 B2 C2L", "", Closed(1, "L")), 2, 9, "A:1R0 B:1R2 C:2L0"),
    "a stuck last mated-station takes the best-ranked task": (
        line_of("A2 B1 C1", "", Apart("A", "B"), Apart("A", "C"), sides=1), 1, 2, "A:1L0 B:1L2 C:1L3"),
}  # fmt: skip


@pytest.mark.parametrize(("line", "stations", "trial", "expected"), CASES.values(), ids=CASES)
def test_rule(line, stations, trial, expected):
    order = list(range(len(line.tasks)))
    rows = Decoder(line, stations).decode(order, trial).assignments
    assert {f"{row.task}:{row.station}{row.side}{row.start}" for row in rows} == set(expected.split())
    slots = PlainDecoder(line, stations).decode(order, trial)
    assert {f"{task}:{slot.station}{slot.side}{slot.start}" for task, slot in slots.items()} == set(expected.split())


def test_fitness_counts_idle_time_waits_and_empty_stations():
    # The four stations finish at 3, 5, 0 and 0, and the second waits for 3.
    decoded = Decoder(line_of("A3L B2R", "AB"), 2).decode([0, 1], 9)
    assert decoded.cycle_time == 5
    assert decoded.fitness == pytest.approx(10 * 12 / 4 + 5 * 3 / 4 + math.sqrt(54 / 4) + math.sqrt(9 / 4))


@pytest.mark.parametrize(
    ("rule", "penalty"),
    [(Fixed("A", 2), 7), (Closed(1, "L"), 7), (SameStation("A", "B"), 2 * 100), (Apart("A", "B"), 2 * 100)],
)
def test_a_breach_is_penalised_for_each_task_and_named(rule, penalty):
    # A and B face each other with equal times, so the penalty is all of the fitness.
    parameters = Parameters(position_penalty=7, zoning_penalty=100)
    decoded = Decoder(line_of("A2L B2R", "", rule), 1, parameters).decode([0, 1], 9)
    assert (decoded.fitness, decoded.broken) == (penalty, (str(rule),))


def test_a_forced_synchronous_pair_counts_both_tasks():
    line = line_of("A2L B2L", "", Synchronous("A", "B"))
    free, penalised = (Decoder(line, 1, Parameters(zoning_penalty=each)).decode([0, 1], 9) for each in (0, 100))
    assert penalised.fitness - free.fitness == pytest.approx(200)


@pytest.mark.parametrize(("time", "penalty"), [(2, 1000), (500, 5000)])
def test_the_default_penalty_grows_with_the_mean_load_and_the_published_one_does_not(time, penalty):
    line = line_of(f"A{time}L B{time}R", "", Fixed("A", 2))
    assert Decoder(line, 1).decode([0, 1], 9).fitness == penalty
    assert Decoder(line, 1, Parameters.published()).decode([0, 1], 9).fitness == 1000
