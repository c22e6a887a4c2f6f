"""`--update`, as the commands and the board use it."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter
from click.testing import CliRunner

import talbp
from talbp import InputError
from talbp.cli import main
from talbp.model.balance import Balance, Placement
from talbp.report.plan import Plan
from talbp.timing import with_times
from talbp.update import Master

TASKS = [
    ["Task", "Time", "Side", "Predecessors"],
    ["A", 2, "L", ""],
    ["B", 4, "E", "A"],
    ["C", 5, "E", "A"],
    ["D", 4, "E", "B"],
]


def table(*columns):
    """The tasks with further columns, each written as `"Header A B C D"`, with `_` for a space and `.` for a blank."""
    split = [[cell.replace("_", " ").strip(".") for cell in column.split()] for column in columns]
    typed = [[int(cell) if cell.isdecimal() and cell[0] != "0" else cell for cell in column] for column in split]
    return [[*row, *more] for row, *more in zip(TASKS, *typed, strict=True)]


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def update(path, **places):
    """Writes the copy for places such as `L1="A B"`, and returns it with the notes."""
    line = talbp.read(path)
    rows = [Placement(task, int(place[1:]), place[0]) for place, tasks in places.items() for task in tasks.split()]
    copy = path.with_stem("copy")
    return copy, Master(path, {}).write(Plan(line, with_times(line, Balance(tuple(rows), ordered=True))), copy)


def parts(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def cells(path, sheet="Tasks", **options):
    rows = openpyxl.load_workbook(path, **options)[sheet].iter_rows(values_only=True)
    return [["" if cell is None else cell for cell in row] for row in rows]


@pytest.fixture
def workbook(tmp_path):
    """Makes `line.xlsx` from the rows of its sheet of tasks. `finish` may add to the workbook and that sheet."""

    def make(rows, finish=lambda book, sheet: None):
        with xlsxwriter.Workbook(tmp_path / "line.xlsx") as book:
            sheet = book.add_worksheet("Tasks")
            styles = [book.add_format({"bold": True}), book.add_format({"bg_color": "yellow"})]
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, styles[number > 0])
            finish(book, sheet)
        return tmp_path / "line.xlsx"

    return make


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["Station 1L 1L 1R 2L", "Sequence 1 2 1 1"], ["Station 1L 2R 1L 3L", "Sequence 1 1 2 1"]),
        (["Station 1_left 1_left 1_right 2_left"], ["Station 1_left 2_right 1_left 3_left", "Sequence 1 1 2 1"]),
        (["Station P01-LH P01-LH P02-LH P02-LH"], ["Station P01-LH P02-RH P01-LH P03-LH", "Sequence 1 1 2 1"]),
        (
            ["Station ST010 ST010 ST010 ST020", "Operator 010-L 010-L 010-R 020-L", "Seq 010 020 010 010"],
            ["Station ST010 ST020 ST010 ST030", "Operator 010-L 020-R 010-L 030-L", "Seq 010 010 020 010"],
        ),
        (
            ["Station 1 1 1 2", "Side_used Links Links Rechts Links", "Sequence 5 10 15 20"],
            ["Station 1 2 1 3", "Side_used Links Rechts Links Links", "Sequence 5 15 10 20"],
        ),
        (
            ["Station 1L 1L 1R 2L", "Station_name Door Door Door Roof"],
            ["Station 1L 2R 1L 3L", "Station_name Door Roof Door Station_3", "Sequence 1 1 2 1"],
        ),
        ([], ["Station 1 2 1 3", "Side_used L R L L", "Sequence 1 1 2 1"]),
        (["Station . . . ."], ["Station 1 2 1 3", "Side_used L R L L", "Sequence 1 1 2 1"]),
    ],
)
def test_the_balance_is_written_in_the_plants_own_spelling(tmp_path, workbook, before, after):
    places = {"L1": "A C", "R2": "B", "L3": "D"}
    assert cells(update(workbook(table(*before)), **places)[0]) == table(*after)
    (tmp_path / "line.csv").write_text(as_csv(table(*before)))
    assert update(tmp_path / "line.csv", **places)[0].read_text() == as_csv(table(*after))


def test_all_else_in_a_workbook_stays(workbook):
    def finish(book, sheet):
        sheet.write_formula("B2", "=1+1", None, 2)
        sheet.write_comment("E3", "Ask the team leader")
        chart = book.add_chart({"type": "column"})
        chart.add_series({"values": "=Tasks!$B$2:$B$5"})
        book.add_worksheet("Chart").insert_chart("A1", chart)

    path = workbook(table("Station 1L 1L 1R 2L", "Sequence 1 2 1 1"), finish)
    copy, notes = update(path, L1="A B", R1="C", R2="D")
    before, after = parts(path), parts(copy)
    sheet = "xl/worksheets/sheet1.xml"
    head, _, rest = before.pop(sheet).partition(b'<c r="E5"')
    changed = b'<c r="E5" s="2" t="inlineStr"><is><t>2R</t></is></c>'
    assert after.pop(sheet) == head + changed + rest.partition(b"</c>")[2]
    assert (after, notes) == (before, [])
    assert cells(copy, data_only=True)[1][1] == 2


def test_added_columns_join_the_table_and_look_like_it(workbook):
    def finish(book, sheet):
        sheet.add_table("A1:D5", {"columns": [{"header": name, "header_format": None} for name in TASKS[0]]})
        sheet.write("D1", TASKS[0][3], book.add_format({"bold": True}))

    copy, notes = update(workbook(TASKS, finish), L1="A B C D")
    sheet = openpyxl.load_workbook(copy)["Tasks"]
    (listed,) = sheet.tables.values()
    assert (listed.ref, listed.autoFilter.ref, listed.column_names[4:]) == ("A1:G5", "A1:G5", cells(copy)[0][4:])
    assert sheet["G1"].font.bold
    assert notes == ["New in copy.xlsx: 'Station', 'Side used' and 'Sequence'."]


def test_formulas_give_way_only_where_they_would_undo_the_balance(workbook):
    def finish(book, sheet):
        sheet.write_formula("G3", "=G2+1", None, 2)
        sheet.write_formula("F3", '=IF(LEFT(E3)="1","Door","Roof")', None, "Door")

    path = workbook(table("Station 1L 1L 1R 2L", "Station_name Door Door Door Roof", "Sequence 1 2 1 1"), finish)
    copy, notes = update(path, L1="A", R1="C", L2="B D")
    assert cells(copy)[2][4:] == ["2L", '=IF(LEFT(E3)="1","Door","Roof")', 1]
    assert cells(copy, data_only=True)[2][4:] == ["2L", "Roof", 1]
    assert notes == ["The formulas of the balance in column G were replaced by values."]


def test_a_station_that_is_merged_over_its_tasks_is_split(workbook):
    path = workbook(table("Station 1L . 1R 2L"), lambda book, sheet: sheet.merge_range("E2:E3", "1L"))
    copy, _ = update(path, L1="A", R1="C", L2="B D")
    assert cells(copy) == table("Station 1L 2L 1R 2L", "Sequence 1 1 1 2")
    assert not openpyxl.load_workbook(copy)["Tasks"].merged_cells.ranges


def test_a_balance_on_its_own_sheet_gains_the_rows_that_it_lacks(workbook):
    def finish(book, _):
        sheet = book.add_worksheet("Today")
        for number, row in enumerate([["Task", "Station", "Side"], ["A", 1, "LH"], ["B", 1, "RH"], ["C", 2, "LH"]]):
            sheet.write_row(number, 0, row)

    copy, _ = update(workbook(TASKS, finish), L1="A", L2="B", R2="C D")
    assert cells(copy) == TASKS
    assert cells(copy, "Today")[1:] == [["A", 1, "LH", 1], ["B", 2, "LH", 1], ["C", 2, "RH", 1], ["D", 2, "RH", 2]]


def test_markup_from_other_programs_is_edited_as_well(workbook):
    """With a prefix on every element, an odd range, a chain of calculations, and no setting for them."""
    path = workbook(table("Station 1L 1L 1R 2L"), lambda book, sheet: sheet.write_formula("E5", '="2L"', None, "2L"))
    content = parts(path)
    sheet = content["xl/worksheets/sheet1.xml"].replace(b"<", b"<x:").replace(b"<x:/", b"</x:").replace(b"<x:?", b"<?")
    content["xl/worksheets/sheet1.xml"] = sheet.replace(b'xmlns="', b'xmlns:x="').replace(b'"A1:E5"', b'"A0:E"')
    content["xl/workbook.xml"] = content["xl/workbook.xml"].partition(b"<calcPr")[0] + b"</workbook>"
    content["xl/calcChain.xml"] = b"<calcChain/>"
    link = b'<Relationship Id="c" Type="urn:x/calcChain" Target="calcChain.xml"/></Relationships>'
    content["xl/_rels/workbook.xml.rels"] = content["xl/_rels/workbook.xml.rels"].replace(b"</Relationships>", link)
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in content.items():
            archive.writestr(name, data)

    copy, _ = update(path, L1="A B", R1="C", R2="D")
    assert cells(copy) == table("Station 1L 1L 1R 2R", "Sequence 1 2 1 1")
    assert not [name for name, data in parts(copy).items() if "calcChain" in name or b"calcChain" in data]
    assert openpyxl.load_workbook(io.BytesIO(copy.read_bytes())).calculation.fullCalcOnLoad


def test_workers_and_copies_get_columns_of_their_own(workbook, tmp_path):
    def staff(book, _):
        sheet = book.add_worksheet("Workers")
        for number, row in enumerate([["Worker", "Time factor"], ["Ann", 2], ["Bo", 1]]):
            sheet.write_row(number, 0, row)

    rows = Placement("A", 1, worker="Bo"), Placement("B", 2, worker="Ann")
    for finish, balance, column in [
        (staff, Balance(rows), ["Worker", "Bo", "Ann"]),
        (lambda *_: None, Balance(tuple(Placement(*row) for row in rows), copies=(1, 2)), ["Copies", 1, 2]),
    ]:
        path = workbook([["Task", "Time", "Predecessors"], ["A", 2, ""], ["B", 9, "A"]], finish)
        line = talbp.read(path)
        Master(path, {}).write(Plan(line, with_times(line, balance)), tmp_path / "copy.xlsx")
        assert [row[-1] for row in cells(tmp_path / "copy.xlsx")] == column
        read = talbp.read(tmp_path / "copy.xlsx").today
        assert (read.assignments, read.copies) == (balance.assignments, balance.copies)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_csv_file_keeps_its_encoding_quotes_and_line_ends(tmp_path, encoding):
    text = (
        "Tür für den Lkw\r\n\r\nTask;Name;Time;Predecessors;Station;Sequence\r\n"
        'A;"Tür prüfen; dann\r\n""öffnen""";2,5;;"1";1\r\nB; Schlüssel ;4;A;"{}";{}'
    )
    (tmp_path / "line.csv").write_bytes(text.format(1, 2).encode(encoding))
    assert update(tmp_path / "line.csv", L1="A", L2="B")[0].read_bytes() == text.format(2, 1).encode(encoding)


def test_a_table_with_no_room_for_the_columns_is_refused(workbook):
    path = workbook(TASKS, lambda book, sheet: sheet.write_row("F1", ["Cycle time", 10]))
    with pytest.raises(InputError, match="add empty columns headed 'Station', 'Side used' and 'Sequence'"):
        Master(path, {})


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda words: CliRunner().invoke(main, [*words.split(), "--threads", "1"], catch_exceptions=False)


@pytest.mark.parametrize("command", ["solve line.xlsx --stations 2", "rebalance line.xlsx --cycle-time 6"])
def test_the_commands_write_a_copy_that_holds_their_balance(run, workbook, tmp_path, command):
    original = workbook(table("Station 1L 1L 1R 2L")).read_bytes()
    for _ in range(2):
        assert run(f"{command} --update copy.xlsx").exit_code == 0
    line = talbp.read(tmp_path / "copy.xlsx")
    assert talbp.check(line.replace(cycle_time=6), line.today) == []
    assert (tmp_path / "line.xlsx").read_bytes() == original


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("solve line.xlsx --stations 2 --update line.xlsx --force", 2, "it is an input file"),
        ("solve line.xlsx --stations 2 --update copy.csv", 2, "must end in .xlsx"),
        ("solve line.xlsx --stations 2 --update mine.xlsx", 2, "--force"),
        ("solve line.xlsx --stations 2 --update copy.xlsx --out copy.xlsx", 2, "two flags name it"),
        ("solve line.xlsx --stations 2-3 --update copy.xlsx", 2, "one balance"),
        ("rebalance line.xlsx --front --update copy.xlsx", 2, "one balance"),
        ("solve line.json --stations 2 --update copy.json", 2, "no workbook or CSV file"),
        ("solve line.xlsx --cycle-time 1 --update copy.xlsx", 1, "copy.xlsx was not written"),
    ],
)
def test_no_copy_is_written_where_none_can_be(run, workbook, tmp_path, words, status, cause):
    talbp.read(workbook(table("Station 1L 1L 1R 2L"))).save(tmp_path / "line.json")
    (tmp_path / "mine.xlsx").write_text("mine")
    outcome = run(words)
    assert (outcome.exit_code, cause in outcome.stderr) == (status, True), outcome.stderr
    assert not list(tmp_path.glob("copy.*"))


def test_the_copy_inherits_the_saved_answers(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text(as_csv(table("Qty 1 2 1 1")))
    talbp.formats.save_answers(path, {"columns": {"Qty": "quantity"}})
    copy, _ = update(path, L1="A B", R1="C", L2="D")
    assert [task.time for task in talbp.read(copy).tasks] == [2, 8, 5, 4]
