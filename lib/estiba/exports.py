"""From the lines that a system exports to the tables of any case."""

from estiba.tables.exports.importer import Importer
from estiba.tables.exports.report import Imported

__all__ = ["Imported", "Importer"]
