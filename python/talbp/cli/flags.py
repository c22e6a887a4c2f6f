"""The flags that several commands share, the kinds of value that they take, and their sections in `--help`."""

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from talbp.cli.reading import reading_options, standard_input
from talbp.errors import InputError
from talbp.formats import read_balance
from talbp.model.balance import Balance
from talbp.model.line import Line
from talbp.model.validate import station_count

PATH = click.Path(path_type=Path, readable=False)


def load_balance(path: Path | None, line: Line, line_file: Path, reading: dict[str, Any]) -> Balance:
    """Without a `path`, the line's own. The reading flags hold for a balance only if it is in the line's file."""
    is_piped = str(line_file) == "-"
    if path is None or path == line_file or (not is_piped and path.exists() and path.samefile(line_file)):
        if line.today is not None:
            return line.today
        if is_piped:
            raise InputError("the line has no station column, so the balance needs a file", place="standard input")
        return read_balance(line_file, line, **reading)
    if str(path) == "-":
        return read_balance(standard_input(), line, name="standard input")
    return read_balance(path, line)


class Stations(click.ParamType):  # type: ignore[type-arg]
    name = "stations"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int | range:
        match = re.fullmatch(r"\s*(-?[0-9]{1,20})\s*(?:[-–]\s*([0-9]{1,20})\s*)?", str(value))
        if not match:
            self.fail(f"{value!r} is neither a number such as 4 nor a range such as 4-8", param, ctx)
        try:
            first, last = station_count(int(match[1])), station_count(int(match[2] or match[1]))
        except InputError as error:
            self.fail(str(error), param, ctx)
        if first > last:
            self.fail(f"the range runs backwards; write {last}-{first}", param, ctx)
        return range(first, last + 1) if match[2] else first


class Number(click.ParamType):  # type: ignore[type-arg]
    """Whole numbers stay whole, so that they print as they were given."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int | float:
        try:
            number = float(value)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            self.fail(f"{value!r} is not a number such as 60 or 57.5", param, ctx)
        return int(number) if number.is_integer() else number


class Demand(Number):
    """A number of products, or a change of it such as `+12%`, which stays text."""

    name = "demand"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value).strip().startswith(("+", "-")) or "%" in str(value):
            return str(value)
        return super().convert(value, param, ctx)


Command = TypeVar("Command", bound=Callable[..., Any])

operators_option = click.option("--operators", type=int, metavar="P", help="Use at most P operators.")
demand_option = click.option(
    "--demand",
    type=Demand(),
    metavar="N|+12%",
    help="Take the cycle time from the file's shift time and breaks, with this demand or change of demand.",
)
overload_option = click.option(
    "--overload",
    type=Number(),
    metavar="PERCENT",
    help="Let one model run this much over the cycle time, if each operator keeps up on average.",
)

max_copies_option = click.option(
    "--max-copies", type=int, metavar="K", help="With a takt, let each mated-station have up to K copies."
)
split_option = click.option(
    "--split", multiple=True, metavar="NAME|all", help="Let this operation be divided among operators. Repeatable."
)
absent_option = click.option("--absent", multiple=True, metavar="NAME", help="Leave this worker out. Repeatable.")


def options(*several: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several flags as one decorator."""

    def add(command: Command) -> Command:
        for option in reversed(several):
            command = option(command)
        return command

    return add


_RESEARCH = {"--method", "--rho", "--iterations", "--seed", "--preset", "--set"}
_READING = {flag for param in click.command()(reading_options(lambda: None)).params for flag in param.opts}


class Sectioned(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        usual, reading, research = list[tuple[str, str]](), list[tuple[str, str]](), list[tuple[str, str]]()
        for param in self.get_params(ctx):
            if isinstance(param, click.Option) and (record := param.get_help_record(ctx)):
                flag = param.opts[0]
                (research if flag in _RESEARCH else reading if flag in _READING else usual).append(record)
        for title, records in ("Options", usual), ("How the file is read", reading), ("For research", research):
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)
