"""The names of weekdays, months and shifts, without case or accents."""

from babel import Locale

from estiba.tables.read.names import fold

_MAIN = ("en", "es", "pt")
_OTHERS = ("fr", "de", "it", "nl")  # their short names, such as "do" and "mag", mean too much else


def _from_babel(unit: str, languages: tuple[str, ...], width: str) -> dict[str, int]:
    """Each name of the "days" or the "months", with its number from Monday or January."""
    return {
        spelling: number + (unit == "days")
        for language in languages
        for number, name in getattr(Locale(language), unit)["format"][width].items()
        for spelling in (fold(name).rstrip("."), fold(name).rstrip(".").removesuffix("-feira"))
    }


def _names(unit: str) -> dict[str, int]:
    return _from_babel(unit, _MAIN + _OTHERS, "wide") | _from_babel(unit, _MAIN, "abbreviated")


def _numbered(names: str) -> dict[str, int]:
    return {name: n for n, group in enumerate(names.split(), 1) for name in group.split("/")}


WEEKDAYS = _names("days") | _numbered("lu ma/tues mi ju/thur/thurs vi sa do")
MONTHS = _names("months") | {"setiembre": 9, "sept": 9}
MONTHS_IN_DATES = _from_babel("months", _OTHERS, "abbreviated") | MONTHS
ORDINALS = _numbered(
    "first/primer/primero/primera/primeiro/primeira second/segundo/segunda"
    " third/tercer/tercero/tercera/terceiro/terceira fourth/cuarto/cuarta/quarto/quarta"
)
# Roughly the hour of each part of the day. Only their order matters.
SHIFTS = {
    name: hour
    for hour, names in {
        3: "madrugada dawn",
        6: "early",
        8: "morning manana manha matutino diurno am",
        12: "noon midday mediodia",
        14: "afternoon tarde vespertino pm",
        16: "late",
        18: "evening",
        22: "night noche noite nocturno noturno",
    }.items()
    for name in names.split()
}
