"""Which data the paper used. Its results are compared with ours only on that data."""

from collections.abc import Collection
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

FIRST_DATE, LAST_DATE = "2020-11-23", "2024-11-18"
# The paper states no rate. This daily one was found after seeing its Table 1, which it rebuilds.
AUTHORS_RATE = 0.01 / 252
INDEX_NAMES = ("DJI", "^DJI", ".DJI", "DJIA", "INDU")
# Delisted since the paper, so that vendors may no longer have it.
OPTIONAL_STOCKS = frozenset({"WBA"})
SCORECARD_COLUMNS = [
    *("claim", "paper", "replicated", "verdict", "reason"),
    *("id", "section", "tolerance", "artifact"),
    *("printed", "printed_verdict", "printed_reason", "difference"),
    *("reading", "verdict_without_reading"),
    *("cause", "rebuilt", "rebuilt_verdict"),
]
RECONSTRUCTION_COLUMNS = ["ticker", "parameter", "printed", "rebuilt", "agrees"]
# The steps from a rebuilt row of Table 1 to ours. Each keeps what the earlier ones lifted.
LIFTED = {
    "rebuilt": "The rebuilt row",
    "search": "beta, theta, lambda and lambda12 searched",
    "bounds": "No bounds on the lambdas",
    "shape": "The NIG's shape estimated",
    "ours": "Our starts, rate and index",
}
DOES_NOT_APPLY = "does_not_apply"
# The artifact of the claims about the data and the estimates. All others follow from the estimates.
TABLE_ONE = "table1"


def shortfalls(steps: "pd.DataFrame") -> "pd.Series":
    """How far each rebuilt row's log-likelihood is below ours, given the `LIFTED` steps."""
    logliks = steps.pivot(index="ticker", columns="step", values="loglik")
    return logliks["ours"] - logliks["rebuilt"]


def can_rebuild(index: str, first_date: str, last_date: str) -> bool:
    """Whether a run has the paper's index and window, and so can rebuild rows of its Table 1."""
    return index in INDEX_NAMES and (first_date, last_date) == (FIRST_DATE, LAST_DATE)


def is_paper_data(
    tickers: list[str], first_date: str, last_date: str, paper_tickers: Collection[str]
) -> bool:
    """Whether a run has the paper's series and window. `tickers` lists the index first."""
    stocks = set(paper_tickers) - set(INDEX_NAMES)
    has_stocks = stocks - OPTIONAL_STOCKS <= set(tickers[1:]) <= stocks
    return has_stocks and can_rebuild(tickers[0], first_date, last_date)


def inapplicable_row() -> dict[str, str]:
    """The scorecard's only row on data other than the paper's, which says so."""
    return dict.fromkeys(SCORECARD_COLUMNS, "") | {
        "claim": "All of the paper's claims",
        "verdict": "not comparable",
        "reason": "The scorecard does not apply to this data set. It needs the paper's index and "
        f"stocks from {FIRST_DATE} to {LAST_DATE}, as in config/paper.yaml.",
        "id": DOES_NOT_APPLY,
    }
