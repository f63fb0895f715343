"""Declare, read, validate and write tables."""

from estiba.tables.declare.schema import Column, Schema, Table
from estiba.tables.problem import Problem, fault, filled, settings_table
from estiba.tables.read.files.sources import read_table
from estiba.tables.read.periods import in_order
from estiba.tables.read.validation import clean
from estiba.tables.write.workbooks import write_workbook

__all__ = [
    "Column",
    "Problem",
    "Schema",
    "Table",
    "clean",
    "fault",
    "filled",
    "in_order",
    "read_table",
    "settings_table",
    "write_workbook",
]
