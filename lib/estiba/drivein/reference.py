"""The publication's own results."""

import pandas as pd

from estiba.files import published_table


def published(table: str) -> pd.DataFrame:
    """Figures as printed in the thesis: "fifo" (Table 5), "random" (Table 2) or "frunar"."""
    return published_table("drivein", table)
