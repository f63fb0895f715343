"""What every case hands back: a result from ``solve``, and a report from ``check``."""

from estiba.core.result import Report, Result

__all__ = ["Report", "Result"]
