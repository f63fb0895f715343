"""The cases, found by looking: each is a folder of the package that holds a model."""

from pathlib import Path

_LIB = Path(__file__).resolve().parents[1] / "lib" / "estiba"
_NOTEBOOKS = sorted(path.stem for path in (_LIB.parents[1] / "notebooks").glob("*.ipynb"))


def _place(case: str) -> int:
    """Where the course comes to a case: last, if it has no notebook yet."""
    return next((i for i, name in enumerate(_NOTEBOOKS) if name.endswith(case)), len(_NOTEBOOKS))


CASES = tuple(sorted((path.parent.name for path in _LIB.glob("*/model.py")), key=_place))
