"""Tables in a reader's units: headings in words, percentages, and even decimals."""

import math
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

_POWERS = {"\N{SUPERSCRIPT SIX}": 1e6}


def _scale(heading: str) -> float:
    if power := re.search("× 10(.)", heading):
        return _POWERS[power[1]]
    return 100 if re.search(r"\((%|points)", heading) else 1


def headed(rows: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """The named columns that exist, each scaled to the unit that its heading states."""
    return pd.DataFrame(
        {
            heading: rows[name] if _scale(heading) == 1 else (_scale(heading) * rows[name]).round(7)
            for name, heading in headings.items()
            if name in rows
        }
    )


def decimals(column: pd.Series) -> int | None:
    """Enough for three figures of a typical entry; None if they are too small to write out."""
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
    """Numbers get the decimals of the column `like`, by default their own. NaN is empty.

    With `never_zero`, a number that would round to zero keeps two figures.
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
