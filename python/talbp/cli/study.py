"""`talbp study`: from its flags, and its TOML file if it has one, to a `Study` and its report."""

import contextlib
import glob
import inspect
import re
import tomllib
from pathlib import Path
from typing import Any

import click

from talbp.cli import console, progress
from talbp.cli.flags import PATH
from talbp.errors import InputError, require_extra
from talbp.parallel.spread import dask_executor
from talbp.solving.parameters import setting_value
from talbp.study import Study
from talbp.study.ready import READY
from talbp.study.table import Table, write_results, written_results

FAILED_RUNS = 1


@click.command("study")
@click.argument("paths", type=PATH, nargs=-1, metavar="[LINES]... [STUDY.toml]")
@click.option("--ready", metavar="NAME", help=f"One of the paper's experiments: {', '.join(READY)}.")
@click.option("--method", "methods", multiple=True, metavar="NAMES", help="Of auto, beam, cpsat, ig and ga1 to ga4.")
@click.option(
    "--set", "settings", multiple=True, metavar="NAME=VALUES", help="Try each value, as in d=4,8. Repeatable."
)
@click.option("--preset", metavar="default|published", help="The parameters to start from; published with --ready.")
@click.option("--seeds", metavar="N|A-B", help="The seeds 0 to N-1, or a range.  [default: 5]")
@click.option("--rho", type=float, metavar="R", help="Give each run tasks² × R milliseconds.  [default: 15]")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Give each run this time.")
@click.option("--iterations", type=int, metavar="K", help="Give each run this much work, so that it repeats exactly.")
@click.option("--stations", type=int, metavar="N", help="Give every line N mated-stations, whatever its file says.")
@click.option("--baseline", metavar="METHOD", help="Test the others against this method.  [default: the first]")
@click.option("--best", type=PATH, metavar="FILE", help="A CSV table of best known values, to measure gaps to.")
@click.option(
    "--out", type=PATH, default="study-results", metavar="FOLDER", show_default=True, help="Keep it all here."
)
@click.option("--workers", type=int, metavar="N", help="Local processes.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
@click.option("--retry-failed", is_flag=True, help="Make the runs that failed again.")
@click.option("--report", is_flag=True, help="Run nothing, and report on the runs that are stored so far.")
def command(
    paths: tuple[Path, ...],
    settings: tuple[str, ...],
    out: Path,
    workers: int | None,
    scheduler: str | None,
    retry_failed: bool,
    report: bool,
    **flags: Any,
) -> None:
    """Run every method with every seed on the LINES, which are files or folders, and compare the methods.

    Each run is stored as it ends, so the same command resumes a study that was stopped. A flag wins over the TOML file.
    """
    if workers is not None and scheduler is not None:
        raise click.UsageError("give either --workers or --scheduler, not both")
    study = Study(**_arguments(paths, settings, flags))
    for package in ("scipy", "matplotlib"):
        require_extra(package, "study", "talbp study")
    table = study.load(out) if report else _run(study, out, workers, scheduler, retry_failed)
    console.show(str(table))
    if report:
        write_results(table, out)
    console.note(f"Wrote {', '.join(written_results(out))} in {out}")
    raise SystemExit(FAILED_RUNS if any(run.status == "failed" for run in table.runs) else 0)


def _run(study: Study, out: Path, workers: int | None, scheduler: str | None, retry_failed: bool) -> Table:
    console.note(f"Running {study}, into {out}")
    pool = None if scheduler is None else dask_executor(scheduler, lambda text: console.note(f"Warning: {text}"))
    try:
        with pool or contextlib.nullcontext() as executor, progress.bar() as draw:
            return study.run(out, executor=executor, workers=workers, retry_failed=retry_failed, on_progress=draw)
    except KeyboardInterrupt:
        console.note("Interrupted. The runs that ended are stored: the same command resumes, and --report shows them.")
        raise SystemExit(console.INTERRUPTED) from None


def _arguments(paths: tuple[Path, ...], settings: tuple[str, ...], flags: dict[str, Any]) -> dict[str, Any]:
    """A flag wins over the file."""
    files = [path for path in paths if path.suffix.lower() == ".toml"]
    if len(files) > 1:
        raise InputError(f"give one TOML file, not {len(files)}")
    stored = _toml_arguments(files[0]) if files else {"lines": []}
    flags = flags | {
        "lines": [path for path in paths if path not in files],
        "methods": [name.strip().lower() for given in flags["methods"] for name in given.split(",")],
        "parameters": stored.get("parameters", {}) | dict(map(_setting, settings)),
        "seeds": None if flags["seeds"] is None else _seeds(flags["seeds"]),
    }
    if flags["rho"] is not None or flags["time_limit"] is not None:
        stored |= {"rho": None, "time_limit": None}
    return stored | {name: value for name, value in flags.items() if value not in (None, [])}


def _seeds(text: str) -> int | range:
    match = re.fullmatch(r"\s*([0-9]{1,20})\s*(?:[-–]\s*([0-9]{1,20})\s*)?", text)
    if not match or (match[2] and int(match[2]) < int(match[1])):
        raise InputError(f"--seeds is a count such as 5 or a range such as 10-19, not {text!r}")
    return range(int(match[1]), int(match[2]) + 1) if match[2] else int(match[1])


def _setting(text: str) -> tuple[str, list[object]]:
    name, _, values = text.lower().partition("=")
    if not name.strip() or not values.strip():
        raise InputError(f"--set takes NAME=VALUES, as in d=4,8, not {text!r}")
    return name.strip().replace("-", "_"), [setting_value(value.strip()) for value in values.split(",")]


def _toml_arguments(path: Path) -> dict[str, Any]:
    """Its lines are files, folders or patterns such as `P205_*.txt`, from the file's own folder."""
    try:
        arguments = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not TOML in UTF-8: {error}") from error
    keys = inspect.signature(Study).parameters
    if unknown := [key for key in arguments if key not in keys]:
        raise InputError(f"{path}: there is no key {unknown[0]!r}; there are {', '.join(keys)}")
    if not isinstance(arguments.get("parameters", {}), dict):
        raise InputError(f"{path}: parameters is a table, with rows such as d = [4, 8]")
    lines = arguments.get("lines", [])
    lines = lines if isinstance(lines, list) else [lines]
    if not all(isinstance(line, str) and "\0" not in line for line in lines):
        raise InputError(f'{path}: lines is a list of files and folders, such as ["lines/", "cab.xlsx"]')
    if isinstance(best := arguments.get("best"), str):
        arguments["best"] = path.parent / best
    return arguments | {"lines": [file for line in lines for file in _matches(path, line)]}


def _matches(path: Path, pattern: str) -> list[Path]:
    found = glob.glob(glob.escape(pattern), root_dir=path.parent) or glob.glob(pattern, root_dir=path.parent)  # noqa: PTH207
    if not found:
        raise InputError(f"{path}: no file or folder matches {pattern}")
    return [path.parent / name for name in sorted(found)]
