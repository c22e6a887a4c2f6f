"""`talbp study`."""

import contextlib
from pathlib import Path
from typing import Any

import click

from talbp.cli import console, study_flags, study_progress
from talbp.cli.values import PATH
from talbp.errors import require_extra
from talbp.study import Study, cluster, results
from talbp.study.ready import READY
from talbp.study.table import Table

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
    study = Study(**study_flags.arguments(paths, settings, flags))
    for package in ("scipy", "matplotlib"):
        require_extra(package, "study", "talbp study")
    table = study.load(out) if report else _run(study, out, workers, scheduler, retry_failed)
    console.show(str(table))
    if report:
        results.write_results(table, out)
    console.note(f"Wrote {', '.join(results.written(out))} in {out}")
    raise SystemExit(FAILED_RUNS if any(run.status == "failed" for run in table.runs) else 0)


def _run(study: Study, out: Path, workers: int | None, scheduler: str | None, retry_failed: bool) -> Table:
    console.note(f"Running {study}, into {out}")
    pool = None if scheduler is None else cluster.connected(scheduler, lambda text: console.note(f"Warning: {text}"))
    try:
        with pool or contextlib.nullcontext() as executor, study_progress.bar() as draw:
            return study.run(out, executor=executor, workers=workers, retry_failed=retry_failed, on_progress=draw)
    except KeyboardInterrupt:
        console.note("Interrupted. The runs that ended are stored: the same command resumes, and --report shows them.")
        raise SystemExit(console.INTERRUPTED) from None
