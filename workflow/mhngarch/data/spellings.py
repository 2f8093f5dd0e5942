"""Give a security one name where a table spells it in several ways."""

import re

import pandas as pd

from mhngarch.data.tickers import spelling_key
from mhngarch.grouping import grouped
from mhngarch.sheets.sheet import clean


def _key(name: str) -> str:
    # Only mixed case, as in the preferred share BCpC, can mark another security.
    is_preferred = re.fullmatch(r"[A-Z]{2,}[prw][A-Z]?", name)
    return name if is_preferred else spelling_key(clean(name).rstrip("."))


def one_spelling(tickers: pd.Series) -> pd.Series:
    """Each ticker in its commonest spelling, so that `ko` is not lost beside `KO`."""
    counts = tickers.value_counts()
    by_use = sorted(counts.index, key=lambda name: (-counts[name], not name.isupper()))
    spellings = grouped(by_use, _key).values()
    return tickers.map({name: clean(names[0]) for names in spellings for name in names})
