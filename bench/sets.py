"""The benchmark sets: where their lines come from, their tables of best values, and the cache that holds them."""

import csv
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import talbp

TABLES = Path(__file__).with_name("best")
CHECKSUM_DIGITS = 16

Row = dict[str, str]


class Repository(NamedTuple):
    name: str
    commit: str

    @property
    def archive(self) -> str:
        return f"https://github.com/{self.name}/archive/{self.commit}.zip"


class Set(NamedTuple):
    """A short run takes every `stride`-th line. Without a repository, each row gives the flags that generate it."""

    name: str
    title: str
    repository: Repository | None = None
    stride: int = 1
    reader: Callable[[Path], talbp.Line] = talbp.read

    @property
    def table(self) -> Path:
        return TABLES / f"{self.name}.csv"

    def rows(self) -> list[Row]:
        return list(csv.DictReader(self.table.read_text("utf-8").splitlines()))

    def file(self, row: Row, cache: Path) -> Path:
        return cache / self.name / (row["line"] + (".txt" if self.repository else ".json"))

    def line(self, row: Row, cache: Path) -> talbp.Line:
        """Where the table gives the stations, they take the place of the file's cycle time."""
        line = self.reader(self.file(row, cache))
        return line.replace(stations=int(row["stations"]), cycle_time=None) if "stations" in row else line

    def is_cached(self, row: Row, cache: Path) -> bool:
        file = self.file(row, cache)
        return file.is_file() and checksum(file.read_bytes()) == row["checksum"]


def read_worker_line(path: Path) -> talbp.Line:
    """An ALWABP file: the number of tasks, a row for each with every worker's time or Inf, and then the arcs."""
    (count,), *rows = [text.split() for text in path.read_text("ascii").splitlines() if text.strip()]
    times = {str(number): row for number, row in enumerate(rows[: int(count)], 1)}
    arcs = [arc for arc in rows[int(count) :] if arc != ["-1", "-1"]]
    workers = [
        talbp.Worker(
            f"W{column + 1}",
            times={task: int(row[column]) for task, row in times.items() if row[column] != "Inf"},
            cannot=[task for task, row in times.items() if row[column] == "Inf"],
        )
        for column in range(len(rows[0]))
    ]
    tasks = [talbp.Task(task, min(int(time) for time in row if time != "Inf")) for task, row in times.items()]
    return talbp.Line(tasks, arcs, sides=1, stations=len(workers), workers=workers, name=path.stem)


_TYPE_2 = Repository("zixiangliwust/Instances_Two_sided_ALBP2", "cf3b7d59d9967a7871d4dbaf110a4cb85eeac496")
_TYPE_1 = Repository("zixiangliwust/Instances_Two_sided_ALBP1", "96c0f2a0a744d744e9b901a136853152c993a8b4")
_SCHOLL = Repository("zixiangliwust/Instances_SALBP2", "00fa84e959f61543ddc4125e3b09ea2ce9a4735e")
_OTTO = Repository("zixiangliwust/Instances_SALBP1", "0e7c04ac4c5b7210c166691b8bc6c93cbac29b1b")
_SBF2 = Repository("INFORMSJoC/2024.0603", "6eaab8d2db69256f9696c17c98c2aca52ac42a1b")
_ALWABP = Repository("mrpritt/ALWABP", "58bab78191622dba567d32dbbbbe0ae1f3cfec32")

SETS = {
    each.name: each
    for each in (
        Set("two-sided", "Two-sided, up to 205 tasks, shortest cycle", _TYPE_2),
        Set("two-sided-type-1", "Two-sided, up to 205 tasks, fewest stations", _TYPE_1),
        Set("scholl", "Scholl's one-sided, up to 297 tasks", _SCHOLL, stride=10),
        Set("otto-100", "Otto's one-sided, 100 tasks", _OTTO, stride=25),
        Set("otto-1000", "Otto's one-sided, 1,000 tasks", _OTTO, stride=50),
        Set("setups-stations", "Set-up times, up to 111 tasks, fewest stations", _SBF2, stride=2),
        Set("setups-cycle", "Set-up times, up to 111 tasks, shortest cycle", _SBF2, stride=2),
        Set("workers", "Named workers, up to 75 tasks", _ALWABP, stride=2, reader=read_worker_line),
        Set("restrictions", "Generated, with restrictions"),
        Set("models", "Generated, with 3 to 8 models"),
        Set("moves", "Generated, rebalanced with 5 or 10 moves"),
    )
}


def default_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "talbp" / "benchmarks"


def checksum(content: bytes) -> str:
    """The start of its SHA-256. Line ends do not count, as Git may change them in a clone."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:CHECKSUM_DIGITS]
