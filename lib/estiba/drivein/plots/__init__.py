"""Figures for drive-in racks.

Each takes a ``title`` in place of its own, and a ``note`` for the subtitle: "Generated data", say.
"""

from estiba.drivein.plots.policies import spread, timeline
from estiba.drivein.plots.publication import against_published, calibration, histogram
from estiba.drivein.plots.racks import plan, rack

__all__ = ["against_published", "calibration", "histogram", "plan", "rack", "spread", "timeline"]
