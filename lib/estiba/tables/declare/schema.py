"""How a case declares its tables and settings.

Reading, validation, writing, templates and the format reference all follow from the declaration.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal[
    "id",  # a name: text or a number, which comes back as given
    "period",  # a name with an order: numbers, dates, weekdays, months, or T1 ... T12
    "number",  # float64
    "integer",  # int64, or pandas' Int64 where blanks are allowed
    "time",  # all numbers, or all timestamps
    "choice",  # one of ``choices``
    "flag",  # true or false
    "text",  # free text, never matched against anything
]
AMOUNTS = ("quantity", "volume", "trips")  # these add up; a rent or a distance does not


@dataclass(frozen=True)
class Column:
    """One column of a table, or one setting.

    Attributes:
        about: What it holds, as a sentence for the format reference and the template.
        aliases: Other headers that mean this one, Spanish first. Case and accents don't count.
        optional: The column may be left out, and its cells may be blank.
        blank: The column must be there, but its cells may be blank.
        default: What a blank cell or an absent setting stands for. None leaves it blank.
        minimum: The least value of a number. None allows any.
        positive: Zero is refused too.
        choices: For kind "choice", each value with its aliases.
        refers: "table.column" that lists every name allowed here.
        domain: Columns that share a domain spell their names alike, where no table lists them.
        added: The column is newer than the format, so older tables may have their own of its
            name. One that can't be read as this one, such as text for numbers, is kept aside.
        labelled: A number may be typed as a label: A11 for 11, or C for 3.
        clock: A whole number may be a time of day instead, which is kept as text such as "09:30".
        held: An amount that is in stock, which the lines of an export do not add up to.
    """

    name: str
    kind: Kind
    about: str
    unit: str = ""
    aliases: tuple[str, ...] = ()
    optional: bool = False
    blank: bool = False
    default: Any = None
    minimum: float | None = 0
    maximum: float | None = None
    positive: bool = False
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    refers: str = ""
    domain: str = ""
    added: bool = False
    labelled: bool = False
    clock: bool = False
    held: bool = False


@dataclass(frozen=True)
class Table:
    """One table: a CSV file, a sheet or a DataFrame.

    Attributes:
        key: The columns that no two rows may share.
        optional: The table may be left out, and is then empty.
        may_be_empty: The table must be there, but needs no rows.
        matrix: (column, value), if the table may also come with one header for each name in
            ``column`` and ``value`` in the cells, as publications print distances.
        opening: The column whose blank marks opening stock. An import keeps those rows.
    """

    name: str
    about: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    optional: bool = False
    may_be_empty: bool = False
    matrix: tuple[str, str] | None = None
    opening: str = ""


@dataclass(frozen=True)
class Schema:
    """Everything that one case reads."""

    case: str
    tables: tuple[Table, ...]
    settings: tuple[Column, ...] = ()
