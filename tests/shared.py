"""Folders that the tests read."""

from pathlib import Path

from tools.cases import CASES as CASES

ROOT = Path(__file__).resolve().parents[1]
NOTEBOOKS = ROOT / "notebooks"

# Public instances state no licence, so they live beside the checkout. See docs/benchmarks.md.
SHARED = ROOT.parent / "shared"
