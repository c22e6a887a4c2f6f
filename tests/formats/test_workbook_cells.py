"""Cells that hold no usable value, however the workbook's XML is spelt."""

import io
import re
import zipfile

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from support.workbooks import repacked
from talbp import InputError
from talbp.formats import read

SPELLINGS = {
    "no addresses": lambda xml: re.sub(rb'<(c|row) r="\w+"', rb"<\1", xml),
    "address last": lambda xml: re.sub(rb'<c( r="\w+")([^<>/]*)', rb"<c\2\1", xml),
    "from row 0": lambda xml: xml.replace(b'<dimension ref="A1', b'<dimension ref="A0'),
    "indented": lambda xml: re.sub(rb"(<[cfv][ >])", rb"\n  \1", xml),
    "prefixes": lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="),
    "single quotes": lambda xml: xml.replace(b'"', b"'"),
}
FLAWS = {
    "error": lambda sheet, cell, clock: sheet.write_formula(cell, "=1/0", None, "#DIV/0!"),
    "stored as 0": lambda sheet, cell, clock: sheet.write_formula(cell, "=A2"),
    "stored as nothing": lambda sheet, cell, clock: sheet.write_formula(cell, "=A2", None, ""),
    "array": lambda sheet, cell, clock: sheet.write_array_formula(f"{cell}:{cell}", "{=A2}"),
    "negative clock": lambda sheet, cell, clock: sheet.write_number(cell, -10 / 86400, clock),
}


def workbook(change=lambda sheet, clock: None, spellings=()):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Tasks")
        for row, cells in enumerate([["Task", "Time (s)", "Pred"], [1, 4, "-"], [2, 5, 1], [3, 6, 2]]):
            sheet.write_row(row, 0, cells)
        change(sheet, book.add_format({"num_format": "mm:ss"}))

    def respelt(name, xml):
        for spelling in (key for key in SPELLINGS if key in spellings and "worksheets" in name):
            xml = SPELLINGS[spelling](xml)
        return xml

    return repacked(file.getvalue(), respelt)


@settings(max_examples=30)
@given(
    flaw=st.sampled_from(sorted(FLAWS)),
    cell=st.sampled_from(["B2", "B4", "C3", "C4"]),
    spellings=st.sets(st.sampled_from(sorted(SPELLINGS)), max_size=3),
)
def test_a_flawed_cell_is_refused_with_its_address(tmp_path_factory, flaw, cell, spellings):
    path = tmp_path_factory.getbasetemp() / "flawed.xlsx"
    path.write_bytes(workbook(lambda sheet, clock: FLAWS[flaw](sheet, cell, clock), spellings))
    with pytest.raises(InputError, match=f"cell {cell}:"):
        read(path)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_calculated_formulas_are_read(save, brief, spelling):
    data = workbook(lambda sheet, _: sheet.write_formula("B3", "=B2*2", None, 8), [spelling])
    assert brief(read(save(data))) == "1:4E 2:8E 3:6E | 1>2 2>3"


def test_a_calculated_zero_is_believed(save):
    data = workbook(lambda sheet, _: sheet.write_formula("B3", "=B2-4"))
    assert read(save(repacked(data, lambda _, xml: xml.replace(b' fullCalcOnLoad="1"', b"")))).work == 10


def test_a_negative_clock_time_is_named(refusal):
    assert "task 2 is negative: -0:00:10" in refusal(workbook(lambda s, clock: FLAWS["negative clock"](s, "B3", clock)))


def test_an_error_on_another_sheet_does_no_harm(save):
    book = save({"S": [["Task", "Time", "Pred"], [1, 4]], "Other": [["#REF!", "#N/A"]]}).read_bytes()
    assert read(save(repacked(book, lambda _, xml: xml.replace(b"#REF!", b"#SPILL!")))).work == 4


@pytest.mark.parametrize(
    ("header", "number", "number_format", "time", "unit"),
    [
        ("Time", 1.5, '0.0 "min"', 1.5, "min"),
        ("Time", 90 / 86400, "mm:ss", 90, "s"),
        ("Time (s)", 12 / 1440, "h:mm", 12, "s"),
        ("Time (h)", 90 / 1440, "h:mm", 5400, "s"),
        ("Time (min)", 20 / 1440, "h:mm:ss", 1200, "s"),
    ],
)
def test_a_format_gives_the_unit(header, number, number_format, time, unit):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Task", header])
        sheet.write_row(1, 0, ["A", number], book.add_format({"num_format": number_format}))
    line = read(file.getvalue())
    assert (line.work, line.unit) == (time, unit)


def opendocument(*rows):
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml", f'<office:body {spaces}><table:table table:name="S">{body}</table:table></office:body>'
        )
    return file.getvalue()


def cell(text, attributes=""):
    return f'<table:table-cell office:value-type="string" {attributes}><text:p>{text}</text:p></table:table-cell>'


def test_errors_and_merges_in_an_opendocument_file(refusal, brief):
    head, first = map(cell, ["Task", "Time", "Pred", "Side"]), [cell(1), cell(4), cell("-")]
    merged = cell("L", 'table:number-rows-spanned="2"')
    assert brief(read(opendocument(head, [*first, merged], map(cell, [2, 5, 1])))) == "1:4L 2:5L | 1>2"
    error = cell("#REF!", 'office:string-value="" calcext:value-type="error"')
    assert "cell C3" in refusal(opendocument(map(cell, ["Task", "Time", "Pred"]), first, [cell(2), cell(5), error]))
