"""Findings and tables on the risk of a book of stocks, for the report and the API's `Risk`."""

from collections.abc import Iterator

import pandas as pd

from mhngarch.output.notes import counted
from mhngarch.report.units import Tables, headed
from mhngarch.report.views import View

_LARGE_UNITS = {1e9: "billions", 1e6: "millions", 1e3: "thousands"}
_MEASURES = ("VaR", "VaR_error", "ES", "ES_error")
NOTE = (
    "The positions' VaR and ES add up to the book's, and a hedge's are negative. "
    "Errors are the simulation's standard errors; they leave out any error of the model."
)


def book_title(summary: pd.Series) -> str:
    """A title such as "The book's 99% risk over 10 days"."""
    days = counted(int(summary["horizon"]), "day")
    return f"The book's {100 * summary['level']:g}% risk over {days}"


def book_rows(positions: pd.DataFrame, summary: pd.Series, in_money: bool = False) -> pd.DataFrame:
    """The table of VaR and ES: the whole book first, then its positions by the size of their ES.

    Amounts are in percent of wealth or, `in_money`, in a unit that suits the book's size.
    """
    rows = positions.sort_values("ES", key=abs, ascending=False)
    whole = {"ticker": "(book)", "position": rows["position"].sum(), "VaR_share": 1, "ES_share": 1}
    rows = pd.concat([pd.DataFrame([summary.to_dict() | whole]), rows], ignore_index=True)
    unit = "" if in_money else " (%)"
    for size, name in _LARGE_UNITS.items():
        if in_money and summary["gross"] >= 1e4 * size:
            rows[["position", *_MEASURES]] /= size
            unit = f" ({name})"
            break
    headings = {"ticker": "Ticker", "position": f"Position{unit}"}
    for name in ("VaR", "ES"):
        headings |= {name: f"{name}{unit}", f"{name}_error": f"{name} error{unit}"}
        headings |= {f"{name}_share": f"{name} share (%)"}
    return headed(rows, headings)


def book_findings(tables: Tables) -> Iterator[str]:
    """Yield a sentence on the risk of the config's `holdings`, if it has any."""
    if len(tables.get("book", ())):
        whole, rows = tables["book_summary"].iloc[0], tables["book"]
        largest = rows[rows["ES_error"] > 0].nlargest(3, "ES")
        shares = ", ".join(f"{row.ticker} {row.ES_share:.0%}" for row in largest.itertuples())
        yield (
            f"Today's holdings have a one-day {100 * whole['level']:g}% VaR of {whole['VaR']:.2%} "
            f"of wealth and an ES of {whole['ES']:.2%}, with simulation errors of "
            f"{whole['VaR_error']:.2%} and {whole['ES_error']:.2%}. Largest shares of ES: {shares}."
        )


def book_views(tables: Tables) -> Iterator[View]:
    """Yield the table of VaR and ES by position of the config's `holdings`, if it has any."""
    if len(tables.get("book", ())):
        whole = tables["book_summary"].iloc[0]
        note = f"Positions and losses are shares of wealth. {NOTE}"
        yield View("Holdings", book_title(whole), "book", note, book_rows(tables["book"], whole))
