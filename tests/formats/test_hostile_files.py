import os
import random
import re
import subprocess
import sys
import warnings
import zipfile

import pytest

from support.workbooks import repacked
from talbp import Assignment, InputError, Line, Result
from talbp.examples import example_line
from talbp.formats import read, read_balance, write

SHEET = "xl/worksheets/sheet1.xml"
ROUNDS = int(os.environ.get("TALBP_FUZZ_ROUNDS", "150"))
PIECES = [
    *"\n\r\t ,;:\"'<>[]{}-.#&/=\0",
    "1e999",
    "-1",
    "9" * 30,
    "9" * 5000,
    "NaN",
    "null",
    "true",
    "²",
    "٣",
    "1:2",
    "L",
]
PIECES += ["Total", "From,To\n", "<end>", "[]", "{}", "1-9999", "\\ud800", "1/0", "\n\n"]

CAPPED = """
import resource, sys
from talbp import InputError, read
resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))
for path in sys.argv[1:]:
    try:
        print(read(path))
    except InputError as error:
        print(str(error)[:300].replace(chr(10), " "))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_files_beyond_the_limits_are_refused_within_a_memory_cap(save, tmp_path):
    book = save({"S": [["Task", "Time"], [1, 2]]}).read_bytes()

    def with_row(row):
        return save(repacked(book, lambda _, xml: xml.replace(b"</sheetData>", row + b"</sheetData>")), ".xlsx")

    def cells(row):
        return b"".join(b'<c r="%c%d"><v>1</v></c>' % (column, row) for column in b"ABC")

    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(50_000_001)
    bomb = tmp_path / "bomb.xlsx"
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, archive.open(SHEET, "w") as part:
        for _ in range(201):
            part.write(bytes(10**6))
    limits = {
        large: "50 MB",
        bomb: "200 MB",
        with_row(b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'): "6,000,000",
        with_row(b"<row r='1048576'><c t='n' r='XFD1048576'><v>1</v></c></row>"): "6,000,000",
        with_row(b"".join(b'<row r="%d">%s</row>' % (r, cells(r)) for r in range(3, 52_000))): "50,000",
        save("<number of tasks>\n1000000000\n<task times>\n1 2\n<end>"): "50,000",
        save("1000000000\n1\n", ".in2"): "50,000",
        save("Task,Time\n" + "".join(f"{task},1\n" for task in range(50_001))): "50,000",
        save("Task,Time,Pred\n1,1,\n2,1," + "1;" * 1_100_000): "1,000,000",
        save("Task,Time,Pred\n1,1e16,\n"): "2^53",
        save("<task times>\n1 1\n<number of stations>\n10001\n<end>"): "10,000",
        save('{"precedence": [' + "[1,2], " * 1_000_000 + "[1,2]]}", ".json"): "limit of 1,000,000 arcs",
        save("[" + "[]," * 2_000_000 + "[]]", ".json"): "limit",
    }
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", CAPPED, *limits], capture_output=True, text=True, env=environment)
    assert (done.returncode, done.stderr) == (0, "")
    for message, limit in zip(done.stdout.splitlines(), limits.values(), strict=True):
        assert limit in message


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        spans = [match.span() for match in re.finditer(rb"[\w.]+|\W", data)] or [(0, 0)]
        start, end = rng.choice(spans)
        other = data[slice(*rng.choice(spans))]
        piece = rng.choice([b"", other, rng.randbytes(1), *(text.encode() for text in rng.sample(PIECES, 3))])
        data = data[:start] + piece + (b"" if rng.random() < 0.03 else data[rng.choice([start, end, end]) :])
    return data


def survives(path, reader):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return reader(path) is not None
        except InputError:
            return False


@pytest.mark.parametrize("extension", [".csv", ".txt", ".in2", ".json", ".xlsx", ".plan.json", ".plan.csv"])
def test_damaged_files_are_read_or_refused(tmp_path, capfd, extension):
    whole, path, rng = example_line(), tmp_path / f"line{extension}", random.Random(extension)
    ids = {"10", "50", "120", "130", "150", "160", "170", "300"}
    line = Line(
        tuple(task for task in whole.tasks if task.id in ids),
        [arc for arc in whole.precedence if set(arc) <= ids],
        restrictions=tuple(rule for rule in whole.restrictions if set(rule.tasks) <= ids),
        stations=4,
    )
    if "plan" in extension:
        rows = tuple(Assignment(task.id, at, "L", 0, task.time) for at, task in enumerate(line.tasks, 1))
        Result(line=line, status="feasible", assignments=rows, cycle_time=52, station_limit=8).save(path)
    else:
        survives(path, lambda path: write(line, path))
    data, outcomes = path.read_bytes(), set()
    for round in range(ROUNDS):
        if extension == ".xlsx" and round % 5:
            part = rng.choice([SHEET, SHEET, "xl/sharedStrings.xml", "xl/workbook.xml", "xl/styles.xml"])
            path.write_bytes(repacked(data, lambda name, xml, part=part: mutated(xml, rng) if name == part else xml))
        else:
            path.write_bytes(mutated(data, rng))
        outcomes.add(survives(path, (lambda path: read_balance(path, line)) if "plan" in extension else read))
    assert outcomes == {True, False}
    assert capfd.readouterr() == ("", "")


def test_tables_of_random_cells_are_read_or_refused(tmp_path):
    rng, path = random.Random(1), tmp_path / "line.csv"
    words = ["Task", "Time", "Side", "Pred", "Successors", "From", "To", "Name", "Station", "Fixed station", "Sync"]
    words += ["Unit", "Min", "Sec", "After", "Left", "Right", "# Pred", "Task", "Time", "Precedence", "Qty"]
    words += ["Model", "Share", "Time a", "Tool", "Count", "Max a", "a", "Shift time", "Demand", "Breaks", "Overload"]
    words += ["Min stations after", "Not at", "Locked", "Move cost", "Seq", "Station 1", "Station 2", "Station name"]
    cells = [
        *["0", "1: 2", "50%", "-1"],
        *["", "1", "2", "3"] * 4,
        "1.1",
        "1h30",
        "(1)",
        "1->2",
        "1 a",
        "P1",
        "L",
        "Total",
        "x",
        "1;2",
        "1:30",
        "s",
        "Stations",
        "Closed",
        "Fit nut",
        *words,
    ]
    line = example_line()
    for _ in range(4 * ROUNDS):
        rows = [["Task", "Time"][: rng.randint(0, 4)] + rng.sample([*words, "", "1", "2"], rng.randint(1, 5))]
        rows += [rng.choices(cells, k=rng.randint(0, 6)) for _ in range(rng.randint(0, 5))]
        path.write_text("\n".join(map(",".join, rows)))
        survives(path, read)
        survives(path, lambda path: read_balance(path, line))
