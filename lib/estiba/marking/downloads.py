"""The files in a folder of submissions, or in a platform's zip. No zip is unpacked to the disk."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

from estiba.errors import DataError

MOST_BYTES = 1_000_000_000
MOST_BYTES_EACH = 100_000_000
MOST_FILES = 10_000
_UTF_8 = 0x800  # the flag of a zip's entry whose name is in UTF-8
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def files_in(download: Path) -> Iterator[tuple[PurePosixPath, bytes]]:
    """Each file's path within a folder or a zip, and its content. A lone notebook will do too.

    Hidden files are left out. Nothing comes from a download that is too large, or from a zip that
    is damaged or has a path that leads outside it.
    """
    if download.is_dir():
        paths = {PurePosixPath(p.relative_to(download).as_posix()): p for p in download.rglob("*")}
        files = {name: path for name, path in paths.items() if _visible(name) and path.is_file()}
        _check_sizes(download, [(str(name), path.stat().st_size) for name, path in files.items()])
        for name in sorted(files):
            yield name, files[name].read_bytes()
    elif not download.exists():
        raise DataError(f"There is no folder or zip {download}.")
    elif download.suffix.lower() == ".ipynb":
        _check_sizes(download, [(download.name, download.stat().st_size)])
        yield PurePosixPath(download.name), download.read_bytes()
    else:
        try:
            yield from _unzipped(download)
        except DataError:
            raise
        except _DAMAGE as error:
            raise DataError(
                f"{download} is not a folder, a notebook or a zip that can be read ({error}). "
                "If it is a zip, download it again."
            ) from None


def _unzipped(download: Path) -> Iterator[tuple[PurePosixPath, bytes]]:
    with zipfile.ZipFile(download) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        for entry in archive.infolist():
            path = PureWindowsPath(entry.filename)
            if path.anchor or ".." in path.parts:
                raise DataError(f"{download} is refused: {entry.filename!r} leads outside it.")
        _check_sizes(download, [(entry.filename, entry.file_size) for entry in entries])
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        for entry in sorted(entries, key=_name):
            if _visible(_name(entry)):
                yield _name(entry), archive.read(entry)


def _name(entry: zipfile.ZipInfo) -> PurePosixPath:
    name = entry.filename
    if not entry.flag_bits & _UTF_8:  # many programs write UTF-8 without saying so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return PurePosixPath(name.replace("\\", "/"))


def _visible(path: PurePosixPath) -> bool:
    return not any(p.startswith(".") or p in ("__MACOSX", "__pycache__") for p in path.parts)


def _check_sizes(download: Path, sizes: list[tuple[str, int]]) -> None:
    refused = f"{download} is refused"
    if len(sizes) > MOST_FILES:
        raise DataError(f"{refused}: it has {len(sizes):,} files, and the limit is {MOST_FILES:,}.")
    total = ("all of it", sum(size for _, size in sizes), MOST_BYTES)
    for name, size, most in [total, *((*file, MOST_BYTES_EACH) for file in sizes)]:
        if size > most:
            raise DataError(
                f"{refused}: {name} is {size / 1e6:,.0f} MB unpacked, and the limit is "
                f"{most / 1e6:,.0f} MB. Put the notebooks alone in a folder, and mark that."
            )
