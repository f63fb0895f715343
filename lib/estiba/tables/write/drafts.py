"""Write beside the target and then take its place, so that a failed write loses nothing."""

import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def scratch(folder: Path) -> Iterator[Path]:
    """A hidden folder in this one, for the length of the block.

    Those of ``tempfile`` are private, and on Windows a file moved out of one stays private.
    """
    path = folder / f".estiba-{secrets.token_hex(6)}"
    path.mkdir(parents=True)
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


@contextmanager
def draft(target: Path) -> Iterator[Path]:
    """A path to write to, which replaces the target if the block ends well."""
    target = target.resolve()
    with scratch(target.parent) as folder:
        yield folder / target.name
        (folder / target.name).replace(target)


def not_ours(path: Path, why: str = "") -> FileExistsError:
    """The refusal to replace someone's work."""
    why = why or "is not an earlier copy of what is being written"
    return FileExistsError(f"{path} {why}, so it stays. Choose another name, or delete it first.")
