"""Guesses which column of a table is meant."""

from core.data.cells.ranges import split_range
from core.data.cells.times import is_value
from core.data.guessing.layouts import interval_columns, is_named_as, may_be_decimal_commas
from core.data.guessing.samples import holds_times, is_label, top_cells, useful_columns
from core.data.pooling import POOLED
from core.data.selection import Selection
from core.data.table import DataTable
from core.errors import BadInput, quoted


def only_column(table: DataTable, selection: Selection) -> str:
    """The one column that can be meant when none was named."""
    named = {key: getattr(selection, key) for key in ("counts", "case", "activity", "end")}
    taken = {table.index(name, key) for key, name in named.items() if name is not None}
    taken |= {table.index(name, "censored") for name in selection.censored or ()}
    free = [name for index, name in enumerate(table.columns) if index not in taken]
    if selection.read_as == "events":
        free = [name for name in free if not is_named_as("case", name)]
    if len(free) == 1:
        return free[0]
    if selection.decimal is None and may_be_decimal_commas(table):
        row = int(table.numbers[0])
        problem = f"Row {row}: '{','.join(table.row(row))}' could be one number with a decimal comma, or two numbers."
        raise BadInput(f"{problem} Name the `decimal` mark, or the `column`: {quoted(table.columns)}.", key="decimal")
    samples = useful_columns(table)
    found = [name for name in samples if name in free]
    if selection.read_as == "categories":
        found = [name for name in free if name not in samples and not is_label(name, ["a", "b"])]
    elif selection.read_as == "intervals":
        found = [name for name in _lower_ends(table) if name in free] or found
    elif selection.read_as != "values":
        found = [name for name in found if holds_times(samples[name])] or found
    if len(found) != 1:
        message = f"Name the `column` to use: {quoted(found or table.columns)}."
        if not table.header_row and len(found) == len(table.columns) and selection.read_as == "values":
            message += f" If they are all one sample, name '{POOLED}'."
        raise BadInput(message, key="column")
    return found[0]


def _lower_ends(table: DataTable) -> list[str]:
    if ends := interval_columns(table):
        return [table.columns[ends[0]]]
    columns = zip(table.columns, top_cells(table), strict=True)
    return [name for name, cells in columns if any(split_range(cell) and not is_value(cell) for cell in cells)]
