"""The report's findings and tables on crisis and earnings days, ten-day risk and a user's book."""

from collections.abc import Iterator

import pandas as pd

from mhngarch.backtesting.notes import YOUR_BOOK
from mhngarch.output.labels import ALL_ASSETS, ALL_STOCKS, LABELS
from mhngarch.output.notes import counted
from mhngarch.report.units import VAR_TESTS, VOLATILITY_RATIO, Tables, headed
from mhngarch.report.views import View

_KINDS = {
    "crisis": "Before a crisis day, the index's last ten returns had a volatility above 40%.",
    "earnings": "NGARCH and GJR know these dates ahead; the other models do not.",
}


VAR_NOTE = (
    "A small p-value rejects the VaR. The Basel light is yellow when a right VaR would have more "
    "breaches with a chance of 5% at most, and red at 0.01%. A VaR that is too high stays green."
)


def var_rows(tests: pd.DataFrame) -> pd.DataFrame:
    """The table of `statistics.var_tests` with readable headings, without the tests not made."""
    headings = {"model": "Model", "days": "Days", "breaches": "Breaches"} | VAR_TESTS
    headings |= {
        "traffic_light": "Basel light (all days)",
        "recent_breaches": "Breaches (last 250)",
        "recent_traffic_light": "Basel light (last 250)",
    }
    return headed(tests.dropna(axis=1, how="all"), headings)


def your_book_views(risk: pd.DataFrame) -> Iterator[View]:
    """Yield the table of 99% VaR tests of the user's book, the recommended model first.

    Nothing is yielded if the backtest had no such book.
    """
    if len(risk) and len(rows := risk[(risk["portfolio"] == YOUR_BOOK) & (risk["level"] == 0.99)]):
        rows = rows.sort_values("model", key=lambda model: model != "ngarch_dcc", kind="stable")
        rows = var_rows(rows.astype({"recent_breaches": int}))
        note = f"Your weights are restored each day, with the rest in cash. {VAR_NOTE}"
        yield View("Backtest", "Your book's 99% VaR", "backtest_risk", note, rows)


def _rates(rates: pd.Series, models: tuple[str, ...]) -> str:
    """A phrase with the first model's breach rate, and its rivals' in parentheses."""
    own, *others = models
    rivals = ", ".join(f"{LABELS[model]} {rates[model]:.1%}" for model in others)
    return f"{rates[own]:.1%} of the time with {LABELS[own]} ({rivals})"


def _pooled(tables: Tables, kind: str) -> pd.DataFrame:
    """The hard-day rows of all stocks pooled, or the index's if there is no stock.

    They are the rows of the table's first ticker.
    """
    rows = tables.get(f"backtest_{kind}", pd.DataFrame(columns=["ticker"]))
    return rows[rows["ticker"].isin(rows["ticker"][:1])]


def hard_day_findings(tables: Tables) -> Iterator[str]:
    """A sentence each on the breaches of crisis days, earnings days and ten-day periods."""
    for kind in _KINDS:
        if len(rows := _pooled(tables, kind)):
            first, rates = rows.iloc[0], rows.set_index("model")["breach_rate_99"]
            days = counted(first["dates" if kind == "crisis" else "days"], f"{kind} day")
            whose = "the stocks'" if first["ticker"] == ALL_STOCKS else "the index's"
            breached = _rates(rates, ("ngarch", "gjr_skewt", "mhn_nig"))
            yield f"On {days}, {whose} 99% VaR is breached {breached}."
    periods = tables.get("backtest_ten_day_risk", pd.DataFrame(columns=["portfolio", "level"]))
    if len(rows := periods[(periods["portfolio"] == ALL_ASSETS) & (periods["level"] == 0.99)]):
        rates = rows.set_index("model")["breach_rate"]
        breached = _rates(rates, ("ngarch_dcc", "gjr_dcc", "mhn_dcc"))
        yield f"Over separate periods of ten days, single assets' 99% VaR is breached {breached}."


def hard_day_views(tables: Tables) -> Iterator[View]:
    """The tables of crisis days, earnings days and ten-day periods."""
    headings = {"model": "Model", "days": "Days of all assets"}
    headings |= {f"breach_rate_{n}": f"{n}% VaR breaches (% of days)" for n in (95, 99)}
    headings |= VOLATILITY_RATIO | {"log_score": "Log score"}
    for kind, note in _KINDS.items():
        shown = headed(_pooled(tables, kind), headings)
        note += " The full table has each asset."
        yield View("Backtest", f"{kind.capitalize()} days", f"backtest_{kind}", note, shown)
    if "backtest_ten_day_risk" in tables:
        rows = tables["backtest_ten_day_risk"].query("level == 0.99")
        headings = {"portfolio": "Portfolio", "model": "Model", "periods": "Periods"}
        headings |= {"breach_rate": "Breaches (% of periods)", "kupiec_p": "Kupiec p"}
        note = (
            f"Each portfolio is held for ten days, and the periods do not overlap. {ALL_ASSETS} "
            "pools the single assets. A right model breaches once in four years."
        )
        shown = headed(rows, headings | {"es_ratio": "Loss over ES"} | VOLATILITY_RATIO)
        yield View("Backtest", "Ten-day 99% VaR and ES", "backtest_ten_day_risk", note, shown)
