"""How far each operator falls behind over the day."""

from typing import TYPE_CHECKING

from talbp.errors import counted
from talbp.report.charts import blocks
from talbp.report.charts.colours import BROKEN, INK, MUTED, RULE, WORK
from talbp.report.charts.shapes import WIDTH, Panel, Point, Polygon, Text, fitted, ticks
from talbp.report.headline import rounded
from talbp.report.words import harmless, percent, with_unit

if TYPE_CHECKING:
    from talbp.day.running import Outcome, Risk, Trace

TITLE = "How far past the takt each operator finishes"
MOST_STRIPS = 60
LEFT, RIGHT = 170, WIDTH - 60  # of the plot; the names stand left of it, and the scale right
STRIP, GAP = 64, 10


def chart(outcome: "Outcome", trace: "Trace", riskiest: list[int], unit: str) -> list[Panel]:
    """A strip for each operator who ever falls behind, all to one scale."""
    leeway, risks = outcome.window - outcome.takt, outcome.positions
    behind = [at for at in riskiest if risks[at].chance or any(trace.lateness[at])]
    if not behind:
        return blocks.sentences(["Every operator finishes every product within the takt."], MUTED)
    behind.sort(key=lambda at: (-risks[at].chance, -risks[at].overrun, -sum(trace.lateness[at])))
    shown = behind[:MOST_STRIPS]
    top = max(leeway, *(max(trace.lateness[at]) for at in shown)) or 1
    keys = [
        blocks.Key("Drift: the next product begins late", WORK),
        blocks.Key("End of the window", INK, sign="dashes"),
    ]
    legend = blocks.legend([*(keys if leeway > 0 else ()), blocks.Key("Overrun", BROKEN)])
    remarks = [f"Each step is the worst of {trace.stride} products."] if trace.stride > 1 else []
    if len(behind) > len(shown):
        remarks.append(f"Not shown: {counted(len(behind) - len(shown), 'operator')} with less risk.")
    if len(risks) > len(behind):
        remarks.append(f"Not shown: {counted(len(risks) - len(behind), 'operator')} who stayed within the takt.")
    strips = [_strip(risks[at], trace.lateness[at], trace, leeway, top, unit) for at in shown]
    return [legend, *strips, _axis(trace.products), *blocks.sentences([" ".join(remarks)], MUTED)]


def _strip(risk: "Risk", lateness: list[float], trace: "Trace", leeway: float, top: float, unit: str) -> Panel:
    def y(time: float) -> float:
        return STRIP - (STRIP - GAP) * time / top

    def area(low: float, high: float) -> list[Point]:
        points: list[Point] = [(LEFT, y(low))]
        for at, time in enumerate(lateness):
            if (level := y(min(max(time, low), high))) != points[-1][1]:
                x = _x(at * trace.stride, trace.products)
                points += [(x, points[-1][1]), (x, level)]
        return [*points, (RIGHT, points[-1][1]), (RIGHT, y(low))]

    name, panel = harmless(risk.name), Panel(STRIP + 1)
    hint = f"{name}: at most {with_unit(rounded(max(lateness)), unit)} past the takt"
    remark = f"overruns on {percent(risk.chance)}" if risk.chance else "no overrun"
    panel.add(Text(0, STRIP - 26, fitted(name, LEFT - GAP, 13, True), 13, bold=True))
    panel.add(Text(0, STRIP - 10, remark, 11.5, BROKEN if risk.chance else MUTED))
    panel.add(Polygon(area(0, leeway), WORK, hint=hint), Polygon(area(leeway, top), BROKEN, hint=hint))
    panel.line((LEFT, STRIP), (RIGHT, STRIP), RULE)
    if leeway > 0:
        panel.line((LEFT, y(leeway)), (RIGHT, y(leeway)), INK, dashed=True)
    marked = leeway or top
    panel.add(Text(RIGHT + 6, y(marked) + 4, fitted(with_unit(rounded(marked), unit), WIDTH - RIGHT, 11), 11, MUTED))
    return panel


def _axis(products: int) -> Panel:
    panel = Panel(40, [Text((LEFT + RIGHT) / 2, 33, "Products in the order built", 12, MUTED, "middle")])
    panel.add(*(Text(_x(at - 0.5, products), 15, f"{at:,}", 11, MUTED, "middle") for at in ticks(products, 15, 1)))
    return panel


def _x(built: float, products: int) -> float:
    return LEFT + (RIGHT - LEFT) * built / products
