"""Write beside the target and then take its place, so that a failed write loses nothing."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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
def draft(target: Path, keep_as: Path | None = None) -> Iterator[Path]:
    """A path to write to, which replaces the target if the block ends well.

    Args:
        keep_as: Where a copy of the old file goes.

    Raises:
        PermissionError: The target is read-only, or another program holds it.
    """
    target = target.resolve()
    require_writable(target)
    with scratch(target.parent) as folder:
        new = folder / target.name
        yield new
        inherit(new, target)
        try:
            if keep_as:
                shutil.copy2(target, keep_as)
            move(new, target, target)
        except BaseException:
            if keep_as and new.exists():
                keep_as.unlink(missing_ok=True)
            raise


def require_writable(path: Path) -> None:
    """Refuse to replace a read-only file, which the system would allow in a writable folder."""
    if path.exists() and not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise PermissionError(f"{path} is read-only, so it stays. Choose another name.")


def inherit(new: Path, old: Path) -> None:
    """Give a file the permissions and, where allowed, the group of the one that it replaces."""
    if not old.exists():
        return
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, old.stat().st_gid)
    with suppress(PermissionError):  # some network drives have no permissions to set
        shutil.copymode(old, new)


def move(source: Path, destination: Path, known_as: Path) -> None:
    """Rename a file. If the system refuses, speak of the file that the reader knows."""
    try:
        source.replace(destination)
    except PermissionError:
        raise PermissionError(
            f"{known_as} could not be replaced, and is as it was. If it is open in Excel, close "
            "it and save again. Or choose another name."
        ) from None


def not_ours(path: Path, why: str = "") -> FileExistsError:
    """The refusal to replace someone's work."""
    why = why or "is not an earlier copy of what is being written"
    return FileExistsError(f"{path} {why}, so it stays. Choose another name, or delete it first.")
