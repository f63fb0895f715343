"""The models behind the Estiba workbook.

Each case is a module with the same interface: ``from estiba import crossdock``, and likewise
``network``, ``drivein``, ``slotting`` and ``docks``.
"""

from estiba._version import __version__
from estiba.errors import DataError, DataNotice, Infeasible
from estiba.sweep import sweep

__all__ = ["DataError", "DataNotice", "Infeasible", "__version__", "sweep"]
