"""A declaration in words, for templates and for the format reference."""

from estiba.tables.declare.schema import Column, Table


def allowed(column: Column) -> str:
    """The values that a column takes."""
    if column.refers:
        return f"a name from {column.refers.split('.')[0]}"
    if column.kind == "choice":
        return " or ".join(column.choices)
    if column.kind not in ("number", "integer"):
        return {
            "id": "a name or a number",
            "period": "a number, date, weekday, month, or a label such as T1",
            "time": "all numbers, or all dates and times",
            "flag": "true or false",
            "text": "any text",
        }[column.kind]
    bounds = []
    if column.positive and not (column.minimum or 0) > 0:
        bounds.append("above 0")
    elif column.minimum is not None:
        bounds.append(f"from {column.minimum:,.15g}")
    if column.maximum is not None:
        bounds.append(f"up to {column.maximum:,.15g}")
    words = " ".join(["a number" if column.kind == "number" else "a whole number", *bounds])
    words += ", or a time such as 09:30" * column.clock
    return words + ", or a label such as A11" * column.labelled


def need(column: Column) -> str:
    """Whether a column must be given, and what a blank stands for."""
    if column.default is not None:
        default = f"{column.default:.15g}" if isinstance(column.default, float) else column.default
        return f"default {str(default).lower() if column.kind == 'flag' else default}"
    return "optional" if column.optional else "may be blank" if column.blank else "required"


def table_notes(table: Table) -> str:
    """What holds for a table as a whole."""
    notes = ["Optional." if table.optional else "Required."]
    if table.may_be_empty and not table.optional:
        notes.append("It may have no rows.")
    if table.key:
        *others, last = table.key
        notes.append(f"One row for each {', '.join(others)}{' and ' * bool(others)}{last}.")
    if table.matrix:
        across, value = table.matrix
        notes.append(f"It may also be a matrix: a column for each {across}, {value} in the cells.")
    return " ".join(notes)
