"""Reads XLSX, XLS and ODS workbooks."""

import datetime
import io

from python_calamine import CalamineError, CalamineWorkbook, PasswordError

from core.data.grid import Grid, check_size
from core.data.selection import Selection
from core.errors import BadInput, suggest

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def read_workbook(content: bytes, selection: Selection) -> Grid:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        name = _choose_sheet(book, selection)
        sheet = book.get_sheet_by_name(name)
        check_size(sheet.total_height)
        rows = [[_spell(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    except PasswordError:
        raise BadInput("The workbook is protected by a password. Save a copy without one.") from None
    except CalamineError as error:
        raise BadInput(f"It is not a workbook that can be read ({error}).") from None
    return Grid(rows, f"Sheet '{name}' of a workbook", tuple(book.sheet_names), decimal=".")


def _choose_sheet(book: CalamineWorkbook, selection: Selection) -> str:
    """The sheet that was named; else the first that has the wanted column; else the first with numbers in it."""
    names = book.sheet_names
    if selection.sheet is not None:
        if selection.sheet not in names:
            raise BadInput(f"There is no sheet '{selection.sheet}'. {suggest(selection.sheet, names)}", key="sheet")
        return selection.sheet
    if not names:
        raise BadInput("The workbook has no sheets.")

    def promise(name: str) -> tuple[bool, bool]:
        cells = [cell for row in book.get_sheet_by_name(name).to_python(nrows=50) for cell in row]
        return selection.column in cells, sum(not isinstance(cell, str) for cell in cells) > 3

    return max(names, key=promise) if len(names) > 1 else names[0]


def _spell(cell: object) -> str:
    """A typed cell as text that the cell parsers read back as the same value."""
    match cell:
        case float():
            return repr(cell).removesuffix(".0")
        case datetime.timedelta():
            minutes, seconds = divmod(cell.total_seconds(), 60)
            return f"{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}".removesuffix(".000")
    return str(cell)
