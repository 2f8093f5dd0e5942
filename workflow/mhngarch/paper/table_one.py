"""The paper's Table 1, with our estimates."""

import pandas as pd


def table_one(mhn: pd.DataFrame, baseline: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 1: the `free` specification beside the baseline, one row a ticker."""
    free = mhn[mhn["specification"] == "free"].drop(columns="specification")
    free = free.drop(columns=["jump", "jump_se", "power", "news_bound"], errors="ignore")
    halves = [
        table.set_index("ticker").drop(columns="error").add_prefix(prefix)
        for prefix, table in (("mhn_", free), ("baseline_", baseline))
    ]
    return pd.concat(halves, axis=1).reset_index()
