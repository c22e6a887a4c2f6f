"""Draws the pictures of the reports. The searches are limited by their work, so that they repeat."""

from pathlib import Path

import talbp
from talbp.examples import example_line, mower_line, tractor_line
from talbp.report import png
from talbp.report.charts import pictures
from talbp.report.plan import Plan
from talbp.report.sheets import sheets

FOLDER = Path(__file__).parent
EFFORT = {"iterations": 200, "threads": 1}


def busiest_changed_sheet(plan: Plan) -> bytes:
    """Of the operators who have new work, the one with the most rows."""
    ranks = [(any(row.is_new for row in sheet.rows), len(sheet.rows)) for sheet in sheets(plan)]
    picture = pictures.of(plan, "sheets")
    return png.render(picture._replace(sections=[picture.sections[ranks.index(max(ranks))]]))


def main() -> None:
    talbp.solve(example_line(), **EFFORT).save(FOLDER / "plan.png")
    talbp.rebalance(mower_line(), demand="+12%", **EFFORT).save(FOLDER / "yamazumi.png", "yamazumi")
    tractor = talbp.rebalance(tractor_line(), demand="+10%", **EFFORT)
    (FOLDER / "sheet.png").write_bytes(busiest_changed_sheet(Plan.of(tractor)))


if __name__ == "__main__":
    main()
