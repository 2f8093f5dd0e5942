"""The checks follow from a fit's prices, so a run's fits, which keep no notes, get them too."""

import numpy as np
import pandas as pd
import pytest

import mhngarch
from support.book_fits import caught, toy_prices

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def without_notes(fit):
    """The fit as `load_run` builds it."""
    return mhngarch.Fit(fit.fits, fit.prices, fit.rate, fit.failed, announcements=fit.announcements)


def test_a_price_in_another_unit_is_warned_of_at_each_result():
    prices = toy_prices().copy()
    prices.iloc[200, 1] *= 100
    fit = mhngarch.fit(prices, "IDX")
    told = [caught(own.value_at_risk)[1]["price_unit"] for own in (fit, without_notes(fit))]
    assert told[0] == told[1] and told[0] in set(fit.warnings["message"])
    assert "price_unit" not in caught(lambda: fit.risk({"<B>": 1}, paths=2000))[1]


def test_no_earnings_are_awaited_from_a_tracker_of_the_index_or_a_halted_stock():
    prices = toy_prices().copy()
    noise = np.random.default_rng(0).normal(0, 3e-4, len(prices))
    prices["COPY"] = prices["IDX"] * np.exp(noise.cumsum())
    prices["GONE"] = prices["<B>"].iloc[::-1].set_axis(prices.index).iloc[:-8]
    calendar = pd.DataFrame({"ticker": "A", "date": prices.index[490::-63], "timing": "before"})
    fit = mhngarch.fit(prices, "IDX", earnings=calendar)
    for own in (fit, without_notes(fit)):
        assert [note.ticker for note in own._checks.unlisted_reports(own.market, 5)] == ["<B>"]
