"""Two balances one over the other and to one scale, with the tasks that move standing out."""

import math

from talbp.report.charts import blocks
from talbp.report.charts.bars import QUIET, Bars, Frame, tallest
from talbp.report.charts.blocks import Key
from talbp.report.charts.shapes import BROKEN, GOOD, INK, MOVED, WIDTH, Panel, Text, text_width, ticks
from talbp.report.plan import Plan
from talbp.report.timetable import Slot
from talbp.report.words import counted, number

HEIGHT = 370
NEW = "#a9dcb4"
MOST_TASKS = 2000  # beyond them, the blocks would be too small to see


def panels(plan: Plan, before: Plan) -> list[Panel]:
    if not before.slots or len(plan.slots) > MOST_TASKS:
        return []

    def fill(slot: Slot) -> str:
        return MOVED if slot.task.id in plan.moved else QUIET if slot.task.id in before.slots else NEW

    keys = [Key("Moves", MOVED), Key("Stays", QUIET)]
    if plan.slots.keys() - before.slots.keys():
        keys.append(Key("New", NEW))
    if any(station.wait for station in plan.operators + before.operators):
        keys.append(blocks.WAIT_KEY)
    takts = [line._replace(label=f"Takt {plan.time(line.time)}") for line in blocks.deadlines(plan) if line.is_takt]
    keys += [Key("Cycle time", INK, sign="line"), *(takt.key for takt in takts)]
    keys += [Key(model.model, INK, model=index) for index, model in enumerate(plan.models)]
    if any(task in plan.blame or task in before.blame for task in plan.moved):
        keys.append(blocks.BROKEN_KEY)

    span = max(tallest(plan), *(each.finish for each in [before, *before.models]))
    frame = Frame(12 + max(text_width(number(time), 11) for time in ticks(span, 10)), WIDTH, 36, HEIGHT - 24, span)
    places = max(len(plan.stations), len(before.stations))
    drawn = [blocks.legend(keys)]
    for name, each in (("Before", before), ("After", plan)):
        late = [station for station in each.operators if plan.takt and each.need(station) > plan.takt]
        panel = Panel(HEIGHT, [Text(0, 22, f"{name}: {each.time(each.cycle_time)}", 15, bold=True)])
        if plan.takt:
            verdict = f"{counted(len(late), 'operator')} over the takt" if late else "Every operator meets the takt"
            panel.add(Text(WIDTH - 2, 22, verdict, 13, BROKEN if late else GOOD, "end", True))
        bars = Bars(panel, each, frame, places, fill)
        bars.draw(each.stations)
        panel.line(*frame.level(each.cycle_time), INK, 1.5)
        panel.add(*(takt.line(*frame.level(takt.time)) for takt in takts))
        every = math.ceil((text_width(each.stations[-1].label, 12, True) + 4) / bars.pitch)
        for column, station in list(enumerate(each.stations))[::every]:
            colour = BROKEN if station in late else INK
            panel.add(Text(bars.middle(column), HEIGHT - 8, station.label, 12, colour, "middle", True))
        drawn.append(panel)
    return drawn
