"""The call to calamine. It also runs as a program, from bytes in to a pickle out, and so imports no talbp."""

import contextlib
import io
import pickle
import sys
from typing import Any

# Each sheet's name, whether it is hidden, its rows and its merged cells; or else why the workbook cannot be read.
Outcome = list[tuple[str, bool, list[list[Any]], list[tuple[int, int, int]]]] | str

_MEMORY = 900_000_000


def read(data: bytes, most_cells: int) -> Outcome:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets, cells = [], 0
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet = book.get_sheet_by_name(about.name)
                last_row, last_column = sheet.end or (0, 0)
                if (cells := cells + (last_row + 1) * (last_column + 1)) > most_cells:
                    return f"sheet {about.name!r} takes the workbook beyond the limit of {most_cells:,} cells"
                rows = sheet.to_python(skip_empty_area=False)
                merged = [(a[1], a[0], b[0]) for a, b in sheet.merged_cell_ranges or () if b[0] > a[0]]
                sheets.append((about.name, about.visible != SheetVisibleEnum.Visible, rows, merged))
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Rust is not an `Exception`.
        if "limit" in str(error):
            return f"a sheet takes the workbook beyond the limit of {most_cells:,} cells"
        return f"the file is not a workbook, or is damaged ({' '.join(str(error).split())[:200] or 'out of memory'})"
    return sheets


if __name__ == "__main__":
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    sys.path.append(sys.argv[1])
    pickle.dump(read(sys.stdin.buffer.read(), int(sys.argv[2])), sys.stdout.buffer)
