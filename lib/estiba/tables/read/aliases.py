"""What a header or a sheet's name means, whatever its case, language or unit."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

from estiba.tables.declare.schema import Column, Table
from estiba.tables.read.names import word

Named = TypeVar("Named", Column, Table)
UNIT = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*\*?$")
_LINKS = re.compile(r"(?i)(?<=[ _])(?:de|del|por)[ _]")


def meaning(header: Any, declared: Sequence[Named]) -> Named | None:
    """The column, setting or table that a header names, whatever its case, language or unit."""
    text = str(header)[:200]
    for typed in (text, UNIT.sub("", text)):
        plain = _bare(typed)
        for item in declared:
            if plain == _bare(item.name):
                return item
        for item in declared:
            if any(plain == _bare(alias) for alias in item.aliases):
                return item
    return None


@lru_cache(4096)
def _bare(text: str) -> str:
    return word(_LINKS.sub("", text))


def recognised(cells: Iterable[Any], table: Table) -> int:
    """How many of the table's columns a row of cells names."""
    found = (meaning(cell, table.columns) for cell in cells if isinstance(cell, str) and cell)
    return len({column.name for column in found if column})
