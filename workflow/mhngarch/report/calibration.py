"""The report's findings and tables on calibration. Without quotes there are none."""

from collections.abc import Iterator, Mapping

import pandas as pd

from mhngarch.calibration.names import GROUPS, METHOD_NAMES
from mhngarch.output.notes import counted, listing
from mhngarch.report.units import Tables, headed
from mhngarch.report.views import View

SECTION = "Calibration"


def _by_chain(rows: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """The `headed` table of `rows`, with the ticker, date and method as its first columns."""
    dates, methods = rows["date"].dt.strftime("%Y-%m-%d"), rows["method"].map(METHOD_NAMES)
    keys = {name: name.capitalize() for name in ("ticker", "date", "method")}
    return headed(rows.assign(date=dates, method=methods), {**keys, **headings})


def errors_by_method(summary: pd.DataFrame) -> pd.DataFrame:
    """The table of pricing errors by option chain and method, in volatility points."""
    headings = {"quotes": "Quotes", "rmse": "Error (vol points)", "bias": "Bias (vol points)"}
    table = _by_chain(summary, headings | {"inside_spread": "Inside spread (%)"})
    if "jump" in summary and (jumps := summary["jump"] > 0).any():
        table["Implied move (%)"] = 100 * summary["jump"].where(jumps)
        table["By"] = pd.to_datetime(summary["jump_date"]).dt.strftime("%Y-%m-%d").fillna("")
    return table


def _implied_moves(summary: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence on the earnings moves that each ticker's latest chain implies, if any."""
    latest = summary[summary["method"] == "power"].sort_values("date").groupby("ticker").tail(1)
    jumps = latest[latest["jump"] > 0]
    moves = [
        f"{row['ticker']} {row['jump']:.1%} by {pd.Timestamp(row['jump_date']):%Y-%m-%d}"
        for _, row in jumps.iterrows()
    ]
    if moves:
        yield f"The options imply these moves, as one standard deviation: {listing(moves)}."


def calibration_findings(tables: Tables) -> Iterator[str]:
    """Yield sentences on how near each pricing method comes to the market's quotes."""
    summary = tables.get("calibration", pd.DataFrame())
    if summary.empty:
        return
    errors = 100 * summary.pivot(index=["ticker", "date"], columns="method", values="rmse")
    best, model = ("power", "free power") if "power" in errors else ("nig", "NIG model")
    inside = summary.loc[summary["method"] == best, "inside_spread"].mean()
    share = "" if pd.isna(inside) else f", and {inside:.0%} of its prices are inside the spread"
    yield (
        f"Calibrated to {counted(len(errors), 'option chain')}, the {model} is "
        f"{errors[best].mean():.2f} volatility points from the market{share}. The paper's variance "
        f"is {errors['nig'].mean():.2f} away with NIG shocks, and {errors['gaussian'].mean():.2f} "
        "with Gaussian ones."
    )
    if best == "power":
        yield from _implied_moves(summary)
    if "returns" in errors:
        own = errors.dropna()
        where = "" if len(own) == len(errors) else f" on the {len(own)} with prices"
        is_ngarch = "power" in summary and summary.query("method == 'returns'")["power"].any()
        how = "by the recommended model" if is_ngarch else "as in the paper"
        yield (
            f"Priced from returns alone, {how}, options are {own['returns'].mean():.1f} "
            f"points off{where}, and {own['premium'].mean():.1f} with a fitted variance premium."
        )


def _errors_by(errors: pd.DataFrame, by: str) -> pd.DataFrame:
    """Root mean square errors in volatility points by ticker and method, with all dates pooled.

    `by` is "maturity" or "moneyness", whose groups become the columns.
    """
    rows = errors[errors["by"] == by]
    rows = rows.assign(squares=rows["quotes"] * rows["rmse"] ** 2)
    sums = rows.groupby(["ticker", "method", "group"], sort=False)[["squares", "quotes"]].sum()
    table = (100 * (sums["squares"] / sums["quotes"]) ** 0.5).unstack("group")
    order = [group for group in GROUPS[by] if group in table]
    table = table.reindex(sums.index.droplevel("group").unique())[order].round(2)
    table = table.rename(index=METHOD_NAMES, level="method").rename(columns=str.capitalize)
    return table.rename_axis(index=["Ticker", "Method"], columns=None).reset_index()


def _parameters(summary: pd.DataFrame) -> pd.DataFrame:
    headings = {"power": "Power", "persistence": "Persistence"}
    headings |= {name: name for name in ("omega", "alpha", "beta")}
    headings |= {"theta": "theta*", "eta": "eta", "skew": "skew"}
    headings |= {"today": "Own volatility today (% a day)", "premium": "Premium k"}
    return _by_chain(summary.assign(today=summary["next_variance"] ** 0.5), headings)


def calibration_views(tables: Tables) -> Iterator[View]:
    """Yield the tables of pricing errors, calibrated parameters and dropped quotes."""
    summary = tables.get("calibration", pd.DataFrame())
    if summary.empty:
        return
    note = (
        "The error is the root mean square of model less market implied volatility, and the bias "
        "is its mean. All but the returns-only prices were fitted to these same quotes."
    )
    yield View(SECTION, "Errors by method", "calibration", note, errors_by_method(summary).round(2))
    for by, note in (
        ("maturity", "In volatility points; maturities are in trading days."),
        ("moneyness", "In volatility points. Groups part at call deltas of 0.8, 0.6, 0.4 and 0.2."),
    ):
        rows = _errors_by(tables["calibration_errors"], by)
        yield View(SECTION, f"Errors by {by}", "calibration_errors", note, rows)
    note = "The asset's own factor, in decimal daily units."
    yield View(SECTION, "The pricing measure", "calibration", note, _parameters(summary))
    dropped = tables["dropped_quotes"].groupby(["ticker", "reason"], sort=False)["quotes"].sum()
    rows = dropped.reset_index().rename(columns=str.capitalize)
    note = "Each quote counts under the first reason that applies."
    yield View(SECTION, "Quotes outside the sample", "dropped_quotes", note, rows)
