import itertools
import warnings

import openpyxl
import pytest

from talbp import InputError, InputWarning
from talbp.formats import read


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", InputWarning)
        yield


@pytest.fixture(scope="session")
def write_sheets():
    def write_sheets(path, sheets, merged=()):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
        book.save(path)
        return path

    return write_sheets


@pytest.fixture
def save(tmp_path, write_sheets):
    """Writes text, bytes, or a workbook given as the rows of each sheet. `merged` is for the last sheet."""
    numbers = itertools.count()

    def save(content, extension=".csv", encoding="utf-8", merged=()):
        path = tmp_path / f"line{next(numbers)}{'.xlsx' if isinstance(content, dict) else extension}"
        if isinstance(content, dict):
            write_sheets(path, content, merged)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def refusal(save):
    def refusal(content, extension=".csv", **options):
        with pytest.raises(InputError) as caught:
            read(save(content, extension), **options)
        return str(caught.value)

    return refusal


@pytest.fixture
def brief():
    """A line as `id:time+side ... | before>after ...`."""

    def brief(line):
        tasks = " ".join(f"{task.id}:{task.time}{task.side}" for task in line.tasks)
        return f"{tasks} | {' '.join('>'.join(arc) for arc in line.precedence)}".strip()

    return brief
