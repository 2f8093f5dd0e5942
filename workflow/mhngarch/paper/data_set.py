"""Which data the paper used. Its results are compared with ours only on that data."""

from collections.abc import Collection

FIRST_DATE, LAST_DATE = "2020-11-23", "2024-11-18"
INDEX_NAMES = ("DJI", "^DJI", ".DJI", "DJIA", "INDU")
# Delisted since the paper, so that vendors may no longer have it.
OPTIONAL_STOCKS = frozenset({"WBA"})
SCORECARD_COLUMNS = [
    *("claim", "paper", "replicated", "verdict", "reason"),
    *("id", "section", "tolerance", "artifact"),
    *("printed", "printed_verdict", "printed_reason", "difference"),
    *("reading", "verdict_without_reading"),
]
DOES_NOT_APPLY = "does_not_apply"
# The artifact of the claims about the data and the estimates. All others follow from the estimates.
TABLE_ONE = "table1"


def is_paper_data(
    tickers: list[str], first_date: str, last_date: str, paper_tickers: Collection[str]
) -> bool:
    """Whether a run has the paper's series and window. `tickers` lists the index first."""
    stocks = set(paper_tickers) - set(INDEX_NAMES)
    return (
        tickers[0] in INDEX_NAMES
        and stocks - OPTIONAL_STOCKS <= set(tickers[1:]) <= stocks
        and (first_date, last_date) == (FIRST_DATE, LAST_DATE)
    )


def inapplicable_row() -> dict[str, str]:
    """The scorecard's only row on data other than the paper's, which says so."""
    return dict.fromkeys(SCORECARD_COLUMNS, "") | {
        "claim": "All of the paper's claims",
        "verdict": "not comparable",
        "reason": "The scorecard does not apply to this data set. It needs the paper's index and "
        f"stocks from {FIRST_DATE} to {LAST_DATE}, as in config/paper.yaml.",
        "id": DOES_NOT_APPLY,
    }
