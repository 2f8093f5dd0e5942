"""The bundled sample: the S&P 500 and 20 stocks, as skfolio ships them."""

import pandas as pd

from mhngarch.data.price_table import PriceTable
from mhngarch.output.notes import Note

SAMPLE_INDEX = "SP500"
SAMPLE_YEARS = 4


def sample_prices() -> PriceTable:
    """The whole sample, 1990-01-02 to 2022-12-28, with the index first."""
    from skfolio.datasets import load_sp500_dataset, load_sp500_index

    prices = pd.concat([load_sp500_index(), load_sp500_dataset()], axis=1, sort=True)
    note = Note(
        "column",
        "",
        "These are skfolio's sample prices, not the paper's. The stocks' closes are adjusted for "
        "splits and dividends; the index is a price index, without dividends.",
        warning=False,
    )
    sources = dict.fromkeys(prices.columns, "the sample")
    return PriceTable(prices.rename_axis("date").astype(float), sources, (note,))


def sample_start(table: PriceTable) -> str:
    """The first date of the default window, the sample's last four years."""
    return f"{table.prices.index[-1] - pd.DateOffset(years=SAMPLE_YEARS):%Y-%m-%d}"
