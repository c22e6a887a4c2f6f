"""`talbp sequence` and `talbp simulate`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import click

from talbp.cli import console, failures, view
from talbp.cli.flags import PATH, Number, Sectioned, demand_option, load_balance, options
from talbp.cli.reading import input_paths, load_line, reading_options
from talbp.cli.replacing import ensure_replaceable, force_option
from talbp.day import sequencing, simulation
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.report import day


def _day_options(orders: str, products: str, *own: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return options(
        click.argument("file", type=PATH),
        click.argument("balance_file", metavar="[BALANCE]", type=PATH, required=False),
        click.option("--orders", type=PATH, help=orders),
        click.option("--products", type=int, metavar="N", help=products),
        click.option("--cycle-time", type=Number(), metavar="C", help="The takt: the time between two products."),
        demand_option,
        click.option(
            "--overload",
            type=Number(),
            metavar="PERCENT",
            help="An operator may follow a product so far past the takt.",
        ),
        *own,
        click.option("--seed", type=int, default=0, metavar="K", help="Seed of the random choices.  [default: 0]"),
        click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text."),
        click.option(
            "--out",
            "outs",
            type=PATH,
            multiple=True,
            help="Write the table (.xlsx, .csv), page (.html), picture (.svg, .png, .pdf) or .json. Repeatable.",
        ),
        force_option,
        reading_options,
    )


class _Files(NamedTuple):
    file: Path
    balance_file: Path | None
    orders: Path | None
    reading: dict[str, Any]
    as_json: bool
    outs: Sequence[Path]
    force: bool

    @classmethod
    def taken_from(cls, flags: dict[str, Any]) -> "_Files":
        return cls(*map(flags.pop, cls._fields))

    def load(self, kind: str) -> tuple[Line, Balance, Path | None]:
        inputs = [*input_paths(self.file, self.reading), *filter(None, [self.balance_file, self.orders])]
        for path in self.outs:
            day.prepare(path)
            ensure_replaceable(path, kind, inputs, self.force)
        line = load_line(self.file, self.reading)
        return line, load_balance(self.balance_file, line, self.file, self.reading), self.orders

    def deliver(self, shown: day.DayReport) -> None:
        shown.data["warnings"] = list(console.said.warnings)
        if not self.as_json:
            console.show(view.day(shown, console.width()))
        for path in dict.fromkeys(self.outs):
            ensure_replaceable(path, shown.kind, force=self.force)  # A file may have appeared since.
            day.write(shown, path)
            console.note(f"Wrote {path}")
        if self.as_json:
            console.show(shown.as_json().rstrip())
        elif not self.outs:
            console.note(f"For the whole table add --out {shown.kind}.xlsx, and for a picture --out {shown.kind}.html")


@click.command("sequence", cls=Sectioned)
@_day_options(
    "A table of the day's orders, with the columns Order, Model and Options.",
    "Without orders, make so many from the mix.  [default: the demand of a shift, or 100]",
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Search this long.  [default: until stuck, 10 at most]"
    ),
    click.option("--iterations", type=int, metavar="K", help="Stop after this much work, so that the run repeats."),
    click.option("--threads", type=int, metavar="T", help="Threads to search with.  [default: all cores]"),
)
def sequence(**flags: Any) -> None:
    """Find the order in which to build a day's products on the line in FILE, for the least overrun.

    Overrun is work that is left when an operator can follow a product no further. BALANCE is any file that check reads;
    without it, the station column of FILE is used.
    """
    files, status = _Files.taken_from(flags), 0
    try:
        result = sequencing.sequence(*files.load("sequence"), **flags)
    except sequencing.InterruptedSequence as stop:
        result, status = stop.result, console.INTERRUPTED
    with failures.undisturbed():
        if status:
            console.note("Interrupted; this is the best so far.")
        files.deliver(day.of_sequence(result))
    raise SystemExit(status)


@click.command("simulate", cls=Sectioned)
@_day_options(
    "Build the orders of this table as listed, instead of random products.",
    f"Build so many products; orders are repeated until then if times vary.  [default: {simulation.USUAL_PRODUCTS}]",
)
def simulate(**flags: Any) -> None:
    """Run the line in FILE with varying times, and find each operator's chance of an overrun.

    Overrun is work that is left when an operator can follow a product no further. BALANCE is any file that check reads;
    without it, the station column of FILE is used.
    """
    files = _Files.taken_from(flags)
    files.deliver(day.of_simulation(simulation.simulate(*files.load("simulation"), **flags)))
