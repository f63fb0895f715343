"""A workbook to fill in: a sheet for each table, with units, notes, examples and validation."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from estiba.tables.declare.reference import allowed, need, table_notes
from estiba.tables.declare.schema import Column, Schema, Table
from estiba.tables.read.limits import LARGEST_NUMBER
from estiba.tables.write.workbooks import EXCEL_ROWS, Target, add_sheet, workbook

_HOW = (
    "Each sheet is one table. Replace the example's rows with yours, and keep the headers.",
    "The example's rows, published or generated, only show the shape: leave none behind.",
    "Select a header to see what its column holds. Grey headers and grey tabs are optional.",
    "Clear the rows of an optional sheet that you don't need, and look over the settings.",
    "Spell a name the same way in every sheet. Columns of your own are kept, and not used.",
    "Nothing is converted: keep to the units below, and to one currency throughout.",
)


def write_template(target: Target, frames: Mapping[str, pd.DataFrame], schema: Schema) -> None:
    """Write the template, with ``frames`` as its example rows."""
    with workbook(target, f"{schema.case} template") as book:
        _add_guide(book, schema)
        for table in schema.tables:
            _add_table(book, table, frames.get(table.name, pd.DataFrame()), schema)
        settings = frames["settings"].assign(
            unit=[*(column.unit for column in schema.settings), ""],
            note=[*(column.about for column in schema.settings), "Leave this row as it is."],
        )
        sheet = add_sheet(book, "settings", settings)
        for row, column in enumerate(schema.settings, 1):
            sheet.data_validation(row, 1, row, 1, _rule(column, schema) | _tip(column))


def write_blanks(
    target: Target, sheets: Sequence[tuple[Table, pd.DataFrame]], schema: Schema
) -> None:
    """Write some tables of a plan, with the cells that the frames lack left to be filled in."""
    with workbook(target, f"{schema.case} template") as book:
        for table, frame in sheets:
            columns = tuple(replace(column, refers="") for column in table.columns)
            _add_table(book, replace(table, columns=columns), frame, schema)


def _add_guide(book: Any, schema: Schema) -> None:
    sheet = book.add_worksheet("read me")
    title, bold = book.add_format({"bold": True, "font_size": 14}), book.add_format({"bold": True})
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    for position, width in enumerate((18, 64, 20, 36, 22)):
        sheet.set_column(position, position, width)
    sheet.hide_gridlines(2)
    lines: list[tuple[Any, ...]] = [(title, f"Estiba: your data for the {schema.case} case")]
    lines += [(None, line) for line in _HOW]
    for table in schema.tables:
        lines += [(None,), (title, table.name), (None, table.about), (None, table_notes(table))]
        lines.append((bold, "column", "meaning", "unit", "values", "needed"))
        lines += [(wrapped, c.name, c.about, c.unit, allowed(c), need(c)) for c in table.columns]
    for row, (style, *texts) in enumerate(lines):
        for position, text in enumerate(texts):
            sheet.write_string(row, position, text, style)


def _add_table(book: Any, table: Table, frame: pd.DataFrame, schema: Schema) -> None:
    declared = [column.name for column in table.columns]
    frame = frame.reindex(columns=list(dict.fromkeys([*declared, *frame.columns])))
    headers = {
        column.name: f"{column.name} ({re.sub(r'[][()]', '', column.unit)})"
        for column in table.columns
        if column.unit
    }
    # Formatted as text, a column of names keeps Excel from turning 007 into 7, or 1-2 into a date.
    text = {c.name for c in table.columns if c.kind in ("id", "text")}
    optional = {headers.get(c.name, c.name) for c in table.columns if c.optional}
    sheet = add_sheet(book, table.name, frame.rename(columns=headers), text=text, faint=optional)
    if table.optional:
        sheet.set_tab_color("#BBBBBB")
    for position, column in enumerate(table.columns):
        sheet.data_validation(0, position, 0, position, {"validate": "any"} | _tip(column))
        if (rule := _rule(column, schema))["validate"] != "any":
            sheet.data_validation(1, position, EXCEL_ROWS - 1, position, rule)


def _tip(column: Column) -> dict[str, Any]:
    return {"input_title": column.name[:32], "input_message": column.about[:255]}


def _rule(column: Column, schema: Schema) -> dict[str, Any]:
    """What Excel should accept in a cell."""
    refusal = {"error_message": f"{column.name} takes: {allowed(column)}."[:255]}
    if column.kind in ("number", "integer") and not (column.clock or column.labelled):
        least = -LARGEST_NUMBER if column.minimum is None else column.minimum
        return refusal | {
            "validate": "decimal" if column.kind == "number" else "integer",
            "criteria": "between",
            "minimum": max(least, 1e-9 if column.kind == "number" else 1)
            if column.positive
            else least,
            "maximum": LARGEST_NUMBER if column.maximum is None else column.maximum,
        }
    if column.kind in ("choice", "flag"):
        return refusal | {"validate": "list", "source": list(column.choices) or ["TRUE", "FALSE"]}
    if column.refers:  # only a warning, since the sheets can be filled in any order
        name, listing = column.refers.split(".")
        (table,) = (table for table in schema.tables if table.name == name)
        letter = xl_col_to_name([c.name for c in table.columns].index(listing))
        source = f"='{name}'!${letter}$2:${letter}${EXCEL_ROWS}"
        return refusal | {"validate": "list", "source": source, "error_type": "warning"}
    return {"validate": "any"}
