"""Test a user's own series of VaR forecasts against the gains that followed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from mhngarch.api import arguments
from mhngarch.api.display import Display, Shown
from mhngarch.backtesting.statistics import quantile_loss, var_tests
from mhngarch.errors import DataWarning, InputError
from mhngarch.output.notes import Note, counted, listing, warn
from mhngarch.report.backtest import VAR_NOTE, var_rows
from mhngarch.sheets.dates import is_date, parse_dates
from mhngarch.sheets.options import DATE_ORDERS


@dataclass(frozen=True, repr=False)
class VarBacktest(Shown):
    """The result of `backtest_var`.

    Attributes
    ----------
    summary : Series
        `level`, `days`, `breaches` and `breach_rate`; the p-values `kupiec_p`, `independence_p`,
        `christoffersen_p` and `es_p`; `es_ratio`, the loss on breach days over their ES; `es_z`,
        positive if the tail was too thin; Basel's `traffic_light`; `recent_breaches` and
        `recent_traffic_light`, of the last 250 days; and the mean `quantile_loss`, in the units of
        the gains, which is lower for a better VaR.
    breaches : DataFrame
        The `gain`, `VaR` and `ES` of each day that lost more than its VaR.

    Examples
    --------
    >>> mhngarch.backtest_var([1, -3, 2, -1], [2, 2, 2, 2], level=0.9).breaches["gain"].tolist()
    [-3.0]
    """

    summary: pd.Series
    breaches: pd.DataFrame

    def _display(self) -> Display:
        rows = var_rows(self.summary.to_frame().T.infer_objects())
        return Display(f"Backtest of a {100 * self.summary['level']:g}% VaR", [rows], [VAR_NOTE])


def _series(name: str, values: Any) -> pd.Series:
    try:
        series = pd.Series(values).astype(float)
    except (TypeError, ValueError):
        series = None
    if series is None or np.ndim(values) != 1 or np.isinf(series).any():
        raise arguments.refusal(name, "a Series or list of finite numbers, one a day", values)
    if not series.index.is_unique:
        twice = series.index[series.index.duplicated()][0]
        raise InputError(f"`{name}` has {twice} more than once. Give one book's days, each once.")
    return series


def _aligned(given: dict[str, Any]) -> pd.DataFrame:
    """One column an argument. Series match by label, and lists by position."""
    columns = {name: _series(name, values) for name, values in given.items()}
    labels = [values.index for values in given.values() if isinstance(values, pd.Series)]
    if len({str(getattr(own, "tz", own.inferred_type)) for own in labels}) > 1:
        raise InputError("The Series have different kinds of labels. Index all by the same dates.")
    if len(labels) < len(columns) and len({len(own) for own in columns.values()}) > 1:
        sizes = ", ".join(f"{len(own)} in `{name}`" for name, own in columns.items())
        raise InputError(f"The lengths differ: {sizes}. Give one value for each day.")
    for name, values in given.items():
        if labels and not isinstance(values, pd.Series):
            columns[name].index = labels[0]
    return pd.concat(columns, axis=1, sort=False)


def _oldest_first(table: pd.DataFrame, date_order: str) -> pd.DataFrame:
    """Sort the days by their labels if these are dates, however they are written."""
    if isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex):
        return table.sort_index()
    texts = [str(label).strip() for label in table.index]
    if not any(dated := [is_date(text) for text in texts]):
        return table
    if not all(dated):
        raise InputError(
            f"The days are labelled with dates, but {texts[dated.index(False)]!r} is not one. "
            "Correct or remove that row."
        )
    days = parse_dates(pa.chunked_array([texts]), date_order, lambda row: f"Row {row + 1}").days
    return table.iloc[np.lexsort((np.array(texts), days))]


def _complete_days(table: pd.DataFrame) -> pd.DataFrame:
    days = table.dropna()
    if len(days) < 2:
        raise InputError(
            f"Fewer than two days have a value in each of {listing(list(table))}. Label each VaR "
            "with the date of the gain that it was for."
        )
    if len(lacking := table.index.difference(days.index, sort=False)):
        named = listing(lacking.astype(str).tolist())
        message = f"Left out, for lack of a value: {counted(len(lacking), 'day')} ({named})."
        warn([Note("var_days", "", message)], DataWarning)
    return days


def backtest_var(
    gains: ArrayLike,
    var: ArrayLike,
    level: float = 0.99,
    *,
    es: ArrayLike | None = None,
    pit: ArrayLike | None = None,
    date_order: str = "auto",
) -> VarBacktest:
    """Test a record of VaR forecasts, from any model and for any book, as `backtest` tests its own.

    Parameters
    ----------
    gains : Series or list
        Each day's gain, in any unit. A loss is negative. The periods must not overlap.
        Days that are labelled with dates may come in any order; others, the oldest first.
    var : Series or list
        The VaR that was forecast for that day, as a positive loss in the same unit. Series are
        matched by their labels, so date it by the day of the gain, not by the evening before.
        A day that lacks a value is left out, with a DataWarning.
    level : float
        The VaR's confidence level.
    es : Series or list, optional
        The expected shortfall at the same level, as a positive loss. It gives `es_ratio`.
    pit : Series or list, optional
        The forecast probability of a gain at most as large as the day's. It gives `es_p`.
    date_order : {"auto", "dmy", "mdy", "ymd"}
        For dates in text that could be read in two ways.

    Returns
    -------
    VarBacktest
        The tests, the Basel traffic light and the days of the breaches.

    References
    ----------
    Kupiec (1995), "Techniques for verifying the accuracy of risk measurement models", Journal of
    Derivatives 3(2). Christoffersen (1998), "Evaluating interval forecasts", International Economic
    Review 39(4).

    Examples
    --------
    >>> gains = mhngarch.sample_prices()["KO"].pct_change().dropna()
    >>> var = -gains.rolling(250).quantile(0.01).shift().dropna()
    >>> summary = mhngarch.backtest_var(gains[var.index], var).summary
    >>> bool(0.01 < summary["breach_rate"] < 0.03)
    True
    """
    level = arguments.level(level)
    optional = {name: own for name, own in (("es", es), ("pit", pit)) if own is not None}
    date_order = arguments.choice("date_order", date_order, DATE_ORDERS)
    days = _complete_days(_aligned({"gains": gains, "var": var} | optional))
    days = _oldest_first(days, date_order)
    days = days.reindex(columns=["gains", "var", "es", "pit"])
    if days["var"].median() < 0:
        raise InputError("`var` is mostly negative. Give it as a positive loss: pass -var.")
    if (days["es"] < days["var"]).mean() > 0.5:
        raise InputError("`es` is mostly below `var`. Give both as positive losses at one level.")
    if ((days["pit"] < 0) | (days["pit"] > 1)).any():
        raise InputError("`pit` holds probabilities, from 0 to 1.")
    gain, limit, shortfall, cdf = days.to_numpy().T
    summary = {"level": level} | var_tests(-gain, limit, shortfall, cdf, 1 - level)
    summary["quantile_loss"] = quantile_loss(-gain, limit, 1 - level)
    breaches = days.loc[-gain > limit, ["gains", "var", "es"]].set_axis(
        ["gain", "VaR", "ES"], axis=1
    )
    return VarBacktest(pd.Series(summary, name="VaR"), breaches)
