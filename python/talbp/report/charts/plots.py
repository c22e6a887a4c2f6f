"""The curves over a series of balances."""

from collections.abc import Sequence
from itertools import pairwise

from talbp.report import overviews
from talbp.report.charts import blocks
from talbp.report.charts.colours import INK, MUTED, RULE, TAKT, WORK
from talbp.report.charts.shapes import WIDTH, Box, Panel, Text, text_width, ticks
from talbp.report.plan import Plan
from talbp.report.words import headed, number, percent
from talbp.units import FINEST

AXIS = 70  # the room left of a curve
Points = dict[int, tuple[int, str]]  # by a balance's place in its series: a value in millionths, and its label


def series(plans: Sequence[Plan]) -> list[Panel]:
    """Curves over one axis, of stations or of moves."""
    found = {index: plan for index, plan in enumerate(plans) if plan.is_valid}
    steps = [overviews.step(plan) for plan in plans]
    pitch = (WIDTH - AXIS) / (max(steps) - min(steps) + 1)
    places = [AXIS + (step - min(steps) + 0.5) * pitch for step in steps]
    cycle_times = {index: (plan.cycle_time, plan.number(plan.cycle_time)) for index, plan in found.items()}
    name = headed("Cycle time", plans[0].line.unit)
    if overviews.is_front(plans):
        curves = [_curve(name, cycle_times, places, 380, plans[0], from_zero=False)]
    else:
        shares = {at: (round(100 * FINEST * plan.efficiency), percent(plan.efficiency)) for at, plan in found.items()}
        operators = {at: (plan.headcount * FINEST, str(plan.headcount)) for at, plan in found.items()}
        curves = [
            _curve(name, cycle_times, places, 270, plans[0]),
            _curve("Efficiency, %", shares, places, 150),
            _curve("Operators", operators, places, 150),
        ]
    axis = Panel(56)
    for index in _spaced(dict(enumerate(places)), 44):
        axis.add(Text(places[index], 10, str(steps[index]), 13, INK, "middle", True))
        if not plans[index].is_valid and pitch > 60:
            axis.add(Text(places[index], 24, plans[index].status, 11, MUTED, "middle"))
    axis.add(Text((AXIS + WIDTH) / 2, 40, overviews.step_noun(plans).capitalize() + "s", 12, MUTED, "middle"))
    return [*curves, axis]


def _curve(
    name: str, points: Points, places: list[float], height: int, takt_of: Plan | None = None, from_zero: bool = True
) -> Panel:
    panel = Panel(height)
    top = 52
    bottom = height - 10
    values = [value for value, _ in points.values()] or [0]
    takt = takt_of.takt if takt_of and takt_of.takt and takt_of.takt <= blocks.FARTHEST_TAKT * max(values) else None
    high = max(*values, takt or 0) or FINEST
    least = min(*values, takt or high)
    low = 0 if from_zero or least == high else max(0, least - (high - least) // 4)

    def y(value: int) -> float:
        return bottom - (bottom - top) * (value - low) / (high - low)

    panel.add(Text(0, 24, name, 14, bold=True))
    for value in ticks(high, height // 50, low):
        if name != "Operators" or value % FINEST == 0:
            panel.add(Box(AXIS, y(value), WIDTH - AXIS, 1, RULE))
            panel.add(Text(AXIS - 8, y(value) + 4, number(value), 11, MUTED, "end"))
    if takt_of and takt:
        panel.line((AXIS, y(takt)), (WIDTH, y(takt)), TAKT, 1.5, dashed=True)
        panel.add(Text(WIDTH - 2, 24, f"Takt {takt_of.limit(takt)} (dashed)", 12, INK, "end", True))
    spots = {index: (places[index], y(value)) for index, (value, _) in points.items()}
    for a, b in pairwise(spots):
        if b == a + 1:
            panel.line(spots[a], spots[b], WORK, 2)
    for index, (x, level) in spots.items():
        panel.add(Box(x - 3.5, level - 3.5, 7, 7, WORK, hint=f"{name}: {points[index][1]}"))
    widest = max((text_width(label, 12, True) + 8 for _, label in points.values()), default=0)
    for index in _spaced({index: places[index] for index in points}, widest):
        panel.add(Text(places[index], spots[index][1] - 11, points[index][1], 12, INK, "middle", True))
    return panel


def _spaced(places: dict[int, float], gap: float) -> list[int]:
    """Those that have room for a label."""
    kept: list[int] = []
    for index, x in places.items():
        if not kept or x - places[kept[-1]] >= gap:
            kept.append(index)
    return kept
