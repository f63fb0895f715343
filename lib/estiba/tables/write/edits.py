"""Tell whether someone has worked on a workbook since Estiba wrote it."""

import zipfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

from estiba.errors import DataError
from estiba.tables.read.files.workbook import Workbook
from estiba.tables.write.fingerprints import PROPERTY, fingerprint


def is_edited(path: Path, properties: Mapping[str, str]) -> bool:
    """Whether another program has saved the workbook, or a sheet differs from its digest."""
    try:
        if _was_saved_again(path):  # a colour or a comment is work too, and is in no digest
            return True
        if not any(name.startswith(PROPERTY.format("")) for name in properties):
            return False
        book = Workbook(path)
        return any(
            properties.get(PROPERTY.format(name)) != fingerprint(book.grid(name).cells[1:])
            for name in book.names
        )
    except (DataError, KeyError, zipfile.BadZipFile, ElementTree.ParseError):
        return True


def _was_saved_again(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        facts = ElementTree.fromstring(archive.read("docProps/core.xml"))
    return facts.findtext("{*}created") != facts.findtext("{*}modified")


def name_for_edits(path: Path) -> Path:
    """A free name beside the file: "plan (edited).xlsx", then "plan (edited 2).xlsx"."""
    names = (path.with_stem(f"{path.stem} (edited{f' {n}' * (n > 1)})") for n in count(1))
    return next(name for name in names if not name.exists())
