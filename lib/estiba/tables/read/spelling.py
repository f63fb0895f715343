"""Give every name one spelling in all tables: that of the table which lists it."""

import re
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estiba.tables.declare.schema import Column, Table
from estiba.tables.read.calendar import ORDINALS
from estiba.tables.read.names import key, padded_twin, spread, suggestion
from estiba.tables.read.periods import family, in_order, is_alphabetical, period_key
from estiba.tables.read.sheet import Findings, Sheet, listed, shown

_GAPS = re.compile(r"(?<![0-9])[-_. ]+|[-_. ]+(?![0-9])")  # but 1-11 and 11-1 are not 111


def unify(
    sheets: Mapping[str, Sheet], tables: tuple[Table, ...], findings: Findings
) -> dict[str, Sheet]:
    """The sheets with their names respelt. A name that its list lacks is a fault."""
    unified = dict(sheets)
    columns = {
        f"{table.name}.{column.name}": (table.name, column)
        for table in tables
        for column in table.columns
        if column.kind in ("id", "period")
        and table.name in sheets
        and column.name in sheets[table.name].frame
    }
    spellings: dict[str, dict[Hashable, Any]] = {}
    for path, (name, column) in sorted(columns.items(), key=lambda item: bool(item[1][1].refers)):
        sheet = unified[name]
        source = columns.get(column.refers)
        if source and len(sheets[source[0]].frame) + any(
            table.optional or table.may_be_empty for table in tables if table.name == source[0]
        ):
            known, closed = spellings.setdefault(column.refers, {}), True
        else:
            known, closed = spellings.setdefault(column.domain or column.refers or path, {}), False
        spellings[path] = known
        respelt = respell(sheet, column, known, closed, findings)
        if respelt is not None:
            unified[name] = replace(sheet, frame=sheet.frame.assign(**{column.name: respelt}))
    lists = {f"{table.name}.{table.key[0]}" for table in tables if len(table.key) == 1}
    for path, (name, column) in columns.items():
        if column.kind == "period":
            _find_strays(unified[name], column, spellings[path], findings)
            if column.domain and is_alphabetical(periods := spellings[path].values()):
                findings.notices.append(
                    "The names of the periods do not show their order, so it is alphabetical: "
                    f"{listed(in_order(periods))}. For another, start each name with its number."
                )
        elif not column.refers and path not in lists:
            notice_lookalikes(unified[name], column, spellings[path], findings)
    return unified


def respell(
    sheet: Sheet, column: Column, known: dict[Hashable, Any], closed: bool, findings: Findings
) -> Any:
    """The column in the known spellings, or None if it has them already."""
    codes, found = pd.factorize(sheet.frame[column.name])
    names = found.tolist()
    keys = list(map(period_key if column.kind == "period" else key, names))
    for width in findings.padded:  # a code that a workbook shows as 00042 is 42 to a program
        twins = (padded_twin(plain, width) for plain in keys)
        keys = [t if k not in known and t in known else k for k, t in zip(keys, twins, strict=True)]
    if not closed:  # where no table lists the names, the commonest spelling wins
        for position in np.argsort(-np.bincount(codes[codes >= 0]), kind="stable").tolist():
            known.setdefault(keys[position], names[position])
    spelt = list(map(known.get, keys))
    if spelt == names:
        return None

    def unknown(row: int) -> str:
        name = names[codes[row]]
        hint = suggestion(name, known.values())
        return f"{shown(name)} is not in the table {column.refers.split('.')[0]}.{hint}"

    missing = np.array([*(name is None for name in spelt), False])
    findings.cells(sheet.origin, column.name, missing[codes], unknown)
    changes = [
        f"{shown(old)} as {shown(new)}"
        for old, new in zip(names, spelt, strict=True)
        if isinstance(new, str) and isinstance(old, str) and old != new
    ]
    if changes:
        more = f" and {len(changes) - 5:,} more" if len(changes) > 5 else ""
        findings.notices.append(
            f"{sheet.origin.label}, column {column.name}: read {', '.join(changes[:5])}{more}."
        )
    kept = [old if new is None else new for old, new in zip(names, spelt, strict=True)]
    return spread(codes, [*kept, None])


def notice_lookalikes(
    sheet: Sheet, column: Column, known: dict[Hashable, Any], findings: Findings
) -> None:
    """With no list to check against, "cp 1" beside "cp1" would pass as one more supplier."""
    bare = {plain: _GAPS.sub("", plain) for plain in known if isinstance(plain, str)}
    twins = {known[a]: known[b] for a, b in bare.items() if a != b and b in known}
    mine = set(sheet.frame[column.name].unique()) if twins else ()
    if pairs := [f"{shown(a)} and {shown(b)}" for a, b in twins.items() if a in mine]:
        findings.notices.append(
            f"{sheet.origin.label}, column {column.name}: {', '.join(pairs[:5])}"
            f"{f' and {len(pairs) - 5:,} more pairs' * (len(pairs) > 5)} are taken as different "
            "names. If they are one, spell them alike."
        )


def _find_strays(
    sheet: Sheet, column: Column, known: dict[Hashable, Any], findings: Findings
) -> None:
    """A typing slip among periods would otherwise be one more period, somewhere in the order."""
    families = {period: family(period) for period in known.values()}
    counts = Counter(families.values())
    if counts.keys() == {"label", "weekday or month"} and ORDINALS.keys() & known.keys():
        return  # beside "primera", "segunda" is no Monday
    if len(counts) > 1:
        ((usual, _),) = counts.most_common(1)
        example = next(period for period in families if families[period] == usual)
        codes, names = pd.factorize(sheet.frame[column.name])
        stray = np.array([*(family(name) != usual for name in names), False])
        findings.cells(
            sheet.origin,
            column.name,
            stray[codes],
            lambda row: (
                f"{shown(names[codes[row]])} is not a {usual} like {shown(example)}, so it has no "
                "place in the order of periods."
            ),
        )
