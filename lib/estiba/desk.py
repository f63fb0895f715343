"""From a reader's files to a plan in Excel, without code: upload, solve, download."""

from estiba.ui.desk.panel import desk

__all__ = ["desk"]
