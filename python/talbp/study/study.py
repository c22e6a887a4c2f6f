"""`Study`: settles the grid, and runs what its folder does not hold yet."""

import contextlib
import dataclasses
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any

from talbp.errors import InputError, require_extra
from talbp.parallel.spread import Lost, spread
from talbp.solving.solver import ensure_method_takes
from talbp.study import store
from talbp.study.configurations import Methods, expand
from talbp.study.job import Job, Limits, perform
from talbp.study.lines import BestValues, Sources, best_values, digest, gather
from talbp.study.ready import ready_made
from talbp.study.record import Key, Record, version
from talbp.study.store import FORMAT_VERSION, Settings
from talbp.study.table import Table, ensure_no_loss, write_results
from talbp.units import whole_number

MAX_RUNS = 1_000_000


class Study:
    """A grid of lines × methods × parameters × seeds, in which every run has one thread and the same limit.

    `lines` are `Line`s, files or folders. A method is a name (`auto`, `beam`, `cpsat`, `ig`, `ga1` to `ga4`) or a
    function `f(line, seed, time_limit, iterations)` that returns a balance or `None`. A dict gives the methods
    labels, and `{"method": "ig", "d": 8}` in it gives one its own parameters. `parameters` lists values to try on
    every method that has them. `ready` adds the methods of one of the paper's experiments. `seeds` is a count or a
    list. The others are compared with `baseline`, by default the first method. `best` gives the best known
    values by line, as a dict or a CSV file, and adds the gaps to them.
    """

    def __init__(
        self,
        lines: Sources,
        methods: Methods = (),
        *,
        ready: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        preset: str | None = None,
        seeds: int | Iterable[int] = 5,
        rho: float | None = None,
        time_limit: float | None = None,
        iterations: int | None = None,
        stations: int | None = None,
        baseline: str | None = None,
        best: BestValues | None = None,
    ) -> None:
        made = None if ready is None else ready_made(ready)
        preset = preset or ("published" if made else "default")
        self._configurations = expand([made.methods, methods] if made else [methods], parameters or {}, preset)
        labels = [configuration.label for configuration in self._configurations]
        if baseline is not None and baseline not in labels:
            raise InputError(f"the baseline {baseline!r} is not a method of the study; they are {', '.join(labels)}")
        self._baseline = baseline or (made.baseline if made and made.baseline in labels else labels[0])
        self._claim = None
        if made and {made.claim.winner, made.claim.loser} <= {*labels, None}:
            own = {configuration.label for configuration in expand([made.methods], {}, preset)}
            self._claim = dataclasses.replace(made.claim, outsiders=frozenset(labels) - own)
        self._limits, self._seeds = Limits.of(rho, time_limit, iterations), _seeds(seeds)
        self._lines = gather(lines, stations)
        for method in dict.fromkeys(each.method for each in self._configurations if isinstance(each.method, str)):
            for name, line in self._lines.items():
                try:
                    ensure_method_takes(method, line)
                except InputError as error:
                    raise error.within(f"the line {name}") from None
        self._best_known = {} if best is None else best_values(best, self._lines)
        if len(self) > MAX_RUNS:
            raise InputError(f"the study has {len(self):,} runs, beyond the limit of {MAX_RUNS:,}")
        if any(configuration.method == "cpsat" for configuration in self._configurations):
            require_extra("ortools", "cpsat", "the method cpsat")

    def __len__(self) -> int:
        """The number of runs."""
        return len(self._lines) * len(self._configurations) * len(self._seeds)

    def __str__(self) -> str:
        from talbp.errors import counted

        sizes = {"line": self._lines, "method": self._configurations, "seed": self._seeds}
        grid = " x ".join(counted(len(items), noun) for noun, items in sizes.items())
        return f"{grid} = {counted(len(self), 'run')}, each with {self._limits}"

    def run(
        self,
        folder: str | PathLike[str],
        *,
        executor: Executor | None = None,
        workers: int | None = None,
        retry_failed: bool = False,
        on_progress: Callable[[int, int, float | None], object] | None = None,
    ) -> Table:
        """Make the runs that `folder` does not hold yet, store each as it ends, and then write the results there.

        They go to `workers` local processes, by default one for each core, or to `executor`, which is left open.
        `on_progress` gets the runs that are done, all the runs, and the seconds left once they can be estimated.
        """
        ensure_no_loss(Path(folder))
        with store.opened(Path(folder), self._settings()) as (records, add):
            kept = {key for key, record in records.items() if not (retry_failed and record.status == "failed")}
            jobs = [job for job in self._jobs() if job.key not in kept]
            efforts = [self._limits.effort(job.line) for job in jobs]
            began, done, spent, left = time.monotonic(), len(self) - len(jobs), 0.0, sum(efforts)
            tell, finish = on_progress or (lambda *_: None), None
            with contextlib.closing(spread(perform, jobs, executor, workers=workers)) as endings:
                tell(done, len(self), None)
                for ending in endings:
                    now = time.monotonic()
                    if ending:
                        number, outcome = ending
                        if isinstance(outcome, Lost):
                            outcome = jobs[number].record("failed", error=outcome.cause), ()
                        if outcome[0].version != version():
                            raise InputError(f"a worker has talbp {outcome[0].version}, but this is {version()}")
                        add(*outcome)
                        done, spent, left = done + 1, spent + efforts[number], left - efforts[number]
                        finish = now + (now - began) * left / spent
                    tell(done, len(self), None if finish is None else max(0.0, finish - now))
            table = self._table(records)
            write_results(table, Path(folder))
        return table

    def load(self, folder: str | PathLike[str]) -> Table:
        """The runs that `folder` holds so far, even while another process adds to them."""
        return self._table(store.read(Path(folder), self._settings()))

    def _jobs(self) -> list[Job]:
        """Seed by seed, so that a part of the study is a fair sample; long runs first, so that workers end together."""
        lines = sorted(self._lines.items(), key=lambda item: -len(item[1].tasks))
        grid = (
            (name, line, each, seed) for seed in self._seeds for name, line in lines for each in self._configurations
        )
        return [Job(*cell, self._limits) for cell in grid]

    def _settings(self) -> Settings:
        return {
            "format": FORMAT_VERSION,
            "version": version(),
            "limits": dataclasses.asdict(self._limits),
            "lines": {name: digest(line) for name, line in self._lines.items()},
            "methods": {configuration.label: configuration.identity() for configuration in self._configurations},
        }

    def _table(self, records: dict[Key, Record]) -> Table:
        labels = [configuration.label for configuration in self._configurations]
        keys = ((line, label, seed) for line in self._lines for label in labels for seed in self._seeds)
        runs = tuple(records[key] for key in keys if key in records)
        return Table(runs, str(self), len(self), labels, self._baseline, self._claim, self._best_known)


def _seeds(given: int | Iterable[int]) -> list[int]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        return list(range(whole_number(given, "the number of seeds", 1, MAX_RUNS)))
    seeds = [whole_number(seed, "a seed", 0, 2**64 - 1) for seed, _ in zip(given, range(MAX_RUNS + 1), strict=False)]
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError("the list of seeds holds one twice" if seeds else "the list of seeds is empty")
    return seeds
