"""The load bars of one balance, and the trade-off over a range of stations."""

import math
from collections.abc import Sequence
from itertools import pairwise

from talbp.report import headline
from talbp.report.gantt import shown_limit
from talbp.report.plan import Plan
from talbp.report.shapes import IDLE, INK, LEFT, MUTED, RIGHT, RULE, WHITE, WIDTH, Box, Panel, Text, text_width, ticks
from talbp.report.words import number, percent
from talbp.units import FINEST


def load_bars(plan: Plan) -> Panel:
    panel, top, bottom = Panel(232), 24, 208
    limit = shown_limit(plan)
    span = max(1, plan.cycle_time, limit or 0, *(station.load + station.wait for station in plan.operators))
    left = 14 + max(text_width(number(time), 11) for time in ticks(span, 5))

    def y(time: int) -> float:
        return bottom - (bottom - top) * time / span

    for time in ticks(span, 5):
        panel.add(
            Box(left, y(time), WIDTH - left, 1, RULE), Text(left - 6, y(time) + 4, number(time), 11, MUTED, "end")
        )
    sides, pitch = len(plan.mated[0]), (WIDTH - left) / len(plan.mated)
    width = min(90, 0.8 * pitch / sides)
    roomy = width >= text_width(plan.stations[-1].label, 11) + 2
    every = math.ceil((text_width(str(plan.last_station), 11) + 10) / pitch)
    for index, pair in enumerate(plan.mated):
        centre = left + (index + 0.5) * pitch
        if not roomy and index % every == 0:
            panel.add(Text(centre, bottom + 16, str(pair[0].number), 11, MUTED, "middle"))
        for place, station in enumerate(pair):
            x, bar = centre + (place - sides / 2) * width, width - min(2, width / 8)
            if roomy:
                panel.add(Text(x + bar / 2, bottom + 16, station.label, 11, MUTED, "middle"))
            if not station.slots:
                continue
            load, busy, idle = number(station.load), station.load + station.wait, plan.cycle_time - station.finish
            hint = f"Station {station.label}: load {load}, wait {number(station.wait)}, idle {number(idle)}"
            panel.add(Box(x, y(plan.cycle_time), bar, bottom - y(plan.cycle_time), IDLE, hint=hint))
            fill = LEFT if station.side == "L" else RIGHT
            panel.add(Box(x, y(station.load), bar, bottom - y(station.load), fill, hint=hint))
            if station.wait:
                panel.hatch(x, y(busy), bar, y(station.load) - y(busy), hint)
            if text_width(load, 11, True) < bar and bottom - y(station.load) > 20:
                panel.add(Text(x + bar / 2, y(station.load) + 15, load, 11, WHITE, "middle", True))
    panel.line((left, y(plan.cycle_time)), (WIDTH, y(plan.cycle_time)), INK, 1.5)
    caption = f"Cycle time {number(plan.cycle_time)}"
    if limit:
        panel.line((left, y(limit)), (WIDTH, y(limit)), INK, 1.5, dashed=True)
        caption += f" · Limit {number(limit)} (dashed)"
    panel.add(Text(WIDTH - 2, top - 8, caption, 12, INK, "end", True))
    return panel


def trade_off(plans: Sequence[Plan]) -> list[Panel]:
    """Three plots over one axis of stations."""
    found = {index: plan for index, plan in enumerate(plans) if plan.slots}
    cycle_times = {index: (plan.cycle_time, number(plan.cycle_time)) for index, plan in found.items()}
    shares = {index: (round(100 * FINEST * plan.efficiency), percent(plan.efficiency)) for index, plan in found.items()}
    operators = {index: (len(plan.operators) * FINEST, str(len(plan.operators))) for index, plan in found.items()}
    axis, pitch = Panel(56), (WIDTH - 70) / len(plans)
    for index, plan in list(enumerate(plans))[:: math.ceil(44 / pitch)]:
        x = 70 + (index + 0.5) * pitch
        axis.add(Text(x, 10, str(plan.balance.station_limit), 13, INK, "middle", True))
        if not plan.slots and pitch > 60:
            axis.add(Text(x, 24, plan.status, 11, MUTED, "middle"))
    axis.add(Text(35 + WIDTH / 2, 40, headline.station_noun(plans[0]).capitalize() + "s", 12, MUTED, "middle"))
    plots = [("Cycle time", cycle_times, 270), ("Efficiency, %", shares, 150), ("Operators", operators, 150)]
    return [*(_curve(name, points, height, pitch) for name, points, height in plots), axis]


def _curve(name: str, points: dict[int, tuple[int, str]], height: int, pitch: float) -> Panel:
    panel, top, bottom = Panel(height), 52, height - 10
    span = max((value for value, _ in points.values()), default=0) or FINEST
    panel.add(Text(0, 24, name, 14, bold=True))
    for value in ticks(span, height // 50):
        y = bottom - (bottom - top) * value / span
        if name != "Operators" or value % FINEST == 0:
            panel.add(Box(70, y, WIDTH - 70, 1, RULE), Text(62, y + 4, number(value), 11, MUTED, "end"))
    spots = {i: (70 + (i + 0.5) * pitch, bottom - (bottom - top) * value / span) for i, (value, _) in points.items()}
    for a, b in pairwise(spots):
        if b == a + 1:
            panel.line(spots[a], spots[b], LEFT, 2)
    every = math.ceil(max((text_width(label, 12, True) + 8 for _, label in points.values()), default=1) / pitch)
    for index, (x, y) in spots.items():
        panel.add(Box(x - 3.5, y - 3.5, 7, 7, LEFT, hint=f"{name}: {points[index][1]}"))
        if index % every == 0:
            panel.add(Text(x, y - 11, points[index][1], 12, INK, "middle", True))
    return panel
