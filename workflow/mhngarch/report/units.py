"""Format tables for reading: headings in words, percentages, and one precision a column."""

import math
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from mhngarch.output.labels import LABELS

_POWERS = {"\N{SUPERSCRIPT SIX}": 1e6}


Tables = Mapping[str, pd.DataFrame]
# The tests of a VaR and its ES, which several tables show.
VAR_TESTS = {
    "breach_rate": "Breaches (% of days)",
    "kupiec_p": "Kupiec p",
    "christoffersen_p": "Christoffersen p",
    "es_p": "ES test p",
    "es_ratio": "Loss over ES",
}
VOLATILITY_RATIO = {"volatility_ratio": "Realised over forecast volatility"}


def _scale(heading: str) -> float:
    """The factor that puts a decimal in the unit that its heading states, such as 100 for "(%)"."""
    if power := re.search("× 10(.)", heading):
        return _POWERS[power[1]]
    return 100 if re.search(r"\((%|(vol )?points)", heading) else 1


def headed(rows: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """Select and rename the columns in `headings`, and scale each to its heading's unit.

    A heading with "(%" or "(points" multiplies by 100, and one with "× 10⁶" by a million. Missing
    columns are skipped, and the keys of models and strategies become their names.
    """
    rows = rows.replace(dict.fromkeys(("model", "strategy", "benchmark"), LABELS))
    scales = {name: _scale(heading) for name, heading in headings.items() if name in rows}
    return pd.DataFrame(
        {headings[n]: rows[n] if by == 1 else (by * rows[n]).round(7) for n, by in scales.items()}
    )


def decimals(column: pd.Series) -> int | None:
    """How many decimals to show a column with: enough for three figures of a typical entry.

    None means that the entries are too small for fixed decimals.
    """
    values = column.to_numpy(float)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not len(sizes):
        return 0
    if sizes.max() < 1e-3:
        return None
    if column.name == "Price":
        return 2
    if str(column.name).startswith("Persistence"):
        return 3
    typical = np.quantile(sizes, 0.75)
    most = 1 if typical > 100 else min(2 - math.floor(math.log10(typical)), 3)
    return next((d for d in range(most) if np.allclose(sizes.round(d), sizes, rtol=1e-12)), most)


def as_text(
    column: pd.Series, like: pd.Series | None = None, never_zero: bool = False
) -> pd.Series:
    """Format a column as text, with NaN empty and booleans as yes or no.

    Numbers get the decimals that suit the column `like`, by default their own. With `never_zero`,
    a number that would round to zero keeps two figures.
    """
    if column.dtype.kind != "f":
        words = {True: "yes", False: "no"}
        return column.map(
            lambda v: words[v] if isinstance(v, bool) else "" if pd.isna(v) else str(v)
        )
    places = decimals(column if like is None else like)

    def written(value: float) -> str:
        if math.isnan(value):
            return ""
        if never_zero and value and places is not None and abs(value) < 10**-places:
            return f"{value:.2g}"
        return f"{value:.3g}" if places is None or abs(value) >= 1e7 else f"{value:z,.{places}f}"

    return column.map(written).astype(str)
