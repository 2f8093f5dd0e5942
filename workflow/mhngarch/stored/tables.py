"""Write and read a run's CSV tables. Tickers such as NA or 0700 stay text."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from mhngarch.output.files import PathLike, atomic_path
from mhngarch.output.text import csv_text, from_csv_text
from mhngarch.stored.panel import read_panel

_TEXT_COLUMNS = (
    *("dataset", "ticker", "other", "note", "message", "bounds", "error"),
    *("paper", "replicated", "reason", "mhn_bounds", "baseline_bounds"),
    *("name", "group", "no_prices", "file", "currency"),
)


def _map_distinct(column: pd.Series, function: Callable[[str], str]) -> pd.Series:
    changes = {text: function(text) for text in column.dropna().unique()}
    return column.replace({old: new for old, new in changes.items() if old != new})


def write_table(path: PathLike, table: pd.DataFrame, dataset: str) -> None:
    """Write CSV with a last column that names the data set. Floats keep every digit."""
    safe = table.assign(dataset=dataset)
    for name in safe.columns.intersection(_TEXT_COLUMNS):
        safe[name] = _map_distinct(safe[name], csv_text)
    with atomic_path(path) as scratch:
        safe.to_csv(scratch, index=False, lineterminator="\n", compression=None)


def read_table(path: PathLike) -> pd.DataFrame:
    """Read what `write_table` wrote, without the column that names the data set."""
    table = pd.read_csv(
        path,
        dtype=dict.fromkeys(_TEXT_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
    ).drop(columns="dataset")
    for name in table.columns.intersection(_TEXT_COLUMNS):
        table[name] = _map_distinct(table[name].fillna(""), from_csv_text)
    if "date" in table:
        table["date"] = pd.to_datetime(table["date"], format="%Y-%m-%d")
    return table


def write_tables(paths: Iterable[PathLike], tables: Iterable[pd.DataFrame], dataset: str) -> None:
    for path, table in zip(paths, tables, strict=True):
        write_table(path, table, dataset)


def read_closes(path: PathLike) -> pd.DataFrame:
    """The checked prices (dates, tickers) of a stored panel."""
    panel = read_panel(path)
    return pd.DataFrame(panel.prices, pd.DatetimeIndex(panel.dates, name="date"), panel.tickers)


def read_returns(path: PathLike) -> pd.DataFrame:
    """Log returns (dates, tickers) of a stored panel of prices."""
    return np.log(read_closes(path)).diff().iloc[1:]


def read_wide(path: PathLike, column: str) -> pd.DataFrame:
    """One column of a daily table, as (dates, tickers) in the table's order."""
    table = read_table(path)
    wide = table.pivot(index="date", columns="ticker", values=column)
    return wide[list(table["ticker"].unique())]


def plain_columns(table: pd.DataFrame) -> dict[str, list]:
    """A table as lists for JSON, with dates as text and None for what is missing."""
    dated = table.select_dtypes("datetime").items()
    plain = table.assign(**{name: own.dt.strftime("%Y-%m-%d") for name, own in dated})
    return plain.astype(object).where(table.notna(), None).to_dict("list")
