"""Two balances side by side and to one scale, with the tasks that move standing out."""

import math

from talbp.report.charts import blocks
from talbp.report.charts.bars import Bars, Frame, tallest
from talbp.report.charts.blocks import Key
from talbp.report.charts.shapes import BROKEN, GOOD, INK, MOVED, MUTED, WIDTH, Panel, Text, text_width
from talbp.report.plan import Plan
from talbp.report.timetable import Slot
from talbp.report.words import counted, number
from talbp.units import FINEST

HEIGHT = 290
GAP = 24
STAYS = "#d9dfe6"
NEW = "#a9dcb4"
MOST_TASKS = 2000  # beyond them, the blocks would be too small to see


def panels(plan: Plan, before: Plan) -> list[Panel]:
    if not before.slots or len(plan.slots) > MOST_TASKS:
        return []

    def fill(slot: Slot) -> str:
        return MOVED if slot.task.id in plan.moved else STAYS if slot.task.id in before.slots else NEW

    keys = [Key("Moves", MOVED), Key("Stays", STAYS)]
    if plan.slots.keys() - before.slots.keys():
        keys.append(Key("New", NEW))
    if any(station.wait for station in plan.operators + before.operators):
        keys.append(blocks.WAIT_KEY)
    keys.append(Key("Cycle time", INK, sign="line"))
    takts = [time for time, _, is_takt in blocks.deadlines(plan) if is_takt or time == plan.takt]
    keys += [Key(f"Takt {plan.time(takt)}", INK, sign="dashes") for takt in takts]
    keys += [Key(model.model, INK, model=index) for index, model in enumerate(plan.models)]

    panel = Panel(HEIGHT)
    span = max(tallest(plan), *(each.finish for each in [before, *before.models]))
    axis = 12 + text_width(number(span - span % FINEST) if span > 10 * FINEST else number(span), 11)
    half = (WIDTH - GAP) / 2
    for left, name, each in ((0, "Before", before), (half + GAP, "After", plan)):
        frame = Frame(left + axis, left + half, 36, HEIGHT - 22, span)
        bars = Bars(panel, each, frame, len(each.operators), fill)
        bars.draw(each.operators)
        panel.add(Text(left, 20, f"{name}: {each.time(each.cycle_time)}", 15, bold=True), _verdict(plan, each, frame))
        for time, is_takt in [(each.cycle_time, False), *((takt, True) for takt in takts)]:
            panel.line((frame.left, frame.y(time)), (frame.right, frame.y(time)), INK, 1.5, is_takt)
        every = math.ceil((text_width(each.operators[-1].label, 11) + 4) / bars.pitch)
        for column, station in list(enumerate(each.operators))[::every]:
            is_late = plan.takt is not None and each.need(station) > plan.takt
            panel.add(
                Text(
                    bars.middle(column), HEIGHT - 7, station.label, 11, BROKEN if is_late else MUTED, "middle", is_late
                )
            )
    return [blocks.legend(keys), panel]


def _verdict(plan: Plan, each: Plan, frame: Frame) -> Text:
    text = ""
    late = sum(each.need(station) > plan.takt for station in each.operators) if plan.takt else 0
    if plan.takt:
        text = f"{counted(late, 'operator')} over the takt" if late else "every operator meets the takt"
    return Text(frame.right, 20, text, 12, BROKEN if late else GOOD, "end", True)
