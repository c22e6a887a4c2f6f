"""Puts the benchmark lines into a cache: the public sets from their repositories, and the rest from talbp generate.

    scripts/bench fetch

Each repository is fetched at a pinned commit, and each line must have the checksum that bench/best/ records. What the
cache already holds is not fetched again. The exit status is 1 if a line is missing afterwards.
"""

import argparse
import functools
import http.client
import io
import shlex
import sys
import urllib.request
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from sets import SETS, Repository, Row, Set, checksum, default_cache
from talbp.cli.generate import command as generate_command
from talbp.errors import InputError, some
from talbp.files import write_whole
from talbp.formats.text.json_line import render
from talbp.generate import Recipe, generate

LARGEST_LINE = 1_000_000
LARGEST_ARCHIVE = 100_000_000
PATIENCE = 60
"""Seconds without an answer from the server."""


def generated(row: Row) -> bytes:
    flags = generate_command.make_context("generate", shlex.split(row["flags"])).params
    recipe = Recipe(**{name: value for name, value in flags.items() if name not in ("out", "as_json", "force")})
    return render(generate(recipe).line, ".json").encode()


@functools.cache
def downloaded(repository: Repository) -> dict[str, bytes]:
    print(f"Fetching {repository.archive}", file=sys.stderr)
    try:
        with urllib.request.urlopen(repository.archive, timeout=PATIENCE) as answer:
            archive = zipfile.ZipFile(io.BytesIO(answer.read(LARGEST_ARCHIVE)))
        return by_checksum(archive.read(member) for member in archive.infolist() if member.file_size <= LARGEST_LINE)
    except (OSError, http.client.HTTPException, zipfile.BadZipFile) as error:
        raise InputError(f"cannot fetch {repository.archive}: {error}; with a copy at hand, give --from") from None


@functools.cache
def copied(folder: Path) -> dict[str, bytes]:
    files = (file for file in folder.rglob("*") if file.is_file() and file.stat().st_size <= LARGEST_LINE)
    return by_checksum(file.read_bytes() for file in files)


def by_checksum(contents: Iterable[bytes]) -> dict[str, bytes]:
    """Lines are known by what they hold, so the names in an archive or a folder are never used."""
    return {checksum(content): content for content in contents}


def fill(wanted: Set, cache: Path, folder: Path | None) -> Iterator[str]:
    """Yields the lines that are still missing."""
    lacking = [row for row in wanted.rows() if not wanted.is_cached(row, cache)]
    if not lacking:
        return
    if wanted.repository is None:
        found = by_checksum(map(generated, lacking))
    else:
        found = downloaded(wanted.repository) if folder is None else copied(folder)
    (cache / wanted.name).mkdir(parents=True, exist_ok=True)
    for row in lacking:
        if row["checksum"] in found:
            write_whole(wanted.file(row, cache), found[row["checksum"]])
        else:
            yield row["line"]


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--cache", type=Path, default=default_cache(), help="default: %(default)s")
    parser.add_argument("--from", dest="folder", type=Path, help="take the public lines from anywhere in this folder")
    options = parser.parse_args(arguments)
    if options.folder is not None and not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    status = 0
    for wanted in map(SETS.__getitem__, options.sets):
        try:
            missing = list(fill(wanted, options.cache, options.folder))
            problem = missing and f"no file has the checksum of {some(missing, 3)}"
        except (InputError, OSError) as error:
            problem = str(error)
        print(f"{wanted.name}: {problem or f'{len(wanted.rows())} lines in {options.cache / wanted.name}'}")
        status |= bool(problem)
    return status


if __name__ == "__main__":
    sys.exit(main())
