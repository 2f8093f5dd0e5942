"""What a fit is, it knows: its specification, its window and its law of shocks."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.model.market import Market
from mhngarch.model.shocks import NIG, Gaussian
from support import INDEX, simulated_prices, toy_market

PRICES = simulated_prices(toy_market(("A", "B")), 600, seed=5)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_one_stocks_earnings_leave_anothers_option_prices_alone():
    calendar = pd.DataFrame({"ticker": "A", "date": PRICES.index[40::63], "timing": "before"})
    plain, told = (mhngarch.MHNGarch(PRICES, "IDX", earnings=e).fit() for e in (None, calendar))
    assert told.params.loc["A", "jump"] > 0
    puts = [fit.price_options("B", [85], [21], spot=100)["put"][0] for fit in (plain, told)]
    assert puts[1] == pytest.approx(puts[0], rel=1e-6)


@pytest.mark.parametrize("stored", ["as it is", "saved", "saved by an earlier release"])
def test_a_fit_knows_its_window_when_its_last_days_have_no_return(stored, tmp_path):
    closes = PRICES["IDX"].copy()
    closes.iloc[-14:-1] = closes.iloc[-15]
    fit = mhngarch.fit(closes)
    if stored != "as it is":
        fit.save(path := tmp_path / "fit.json")
        if stored != "saved":
            content = json.loads(path.read_text())
            del content["estimated_rows"]
            path.write_text(json.dumps(content))
        fit = mhngarch.load(path)
    assert fit.estimated_until == closes.index[-1] and "updated" not in fit.summary()
    idle = fit.update(closes.iloc[-1:])
    pd.testing.assert_frame_equal(idle.value_at_risk(), fit.value_at_risk())


def test_a_name_and_a_variance_must_agree():
    with pytest.raises(mhngarch.InputError, match="Leave one of them out"):
        mhngarch.MHNGarch(PRICES, "IDX", specification="ngarch", variance="hn")
    first = mhngarch.MHNGarch(PRICES["IDX"], specification="gaussian", variance="ngarch").fit()
    name = first.fits["IDX"].specification
    again = mhngarch.MHNGarch(PRICES["IDX"], specification=name).fit()
    assert name == "ngarch_gaussian"
    pd.testing.assert_frame_equal(again.params, first.params)


class Wrapped:
    """A law of the user's, which passes on only some members of an NIG."""

    def __init__(self, law, hidden=()):
        self._law, self._hidden = law, hidden

    def __getattr__(self, name):
        if name.startswith("_") or name in self._hidden:
            raise AttributeError(name)
        return getattr(self._law, name)


def put(shock):
    model = mhngarch.Model(Market("I", replace(INDEX, shock=shock)))
    with warnings.catch_warnings(action="ignore"):
        return model.price_options("I", [85], [21], spot=100, method="nig")["put"][0]


def test_another_law_of_shocks_gets_its_own_prices_or_a_refusal():
    law = NIG(0.8, -0.3)
    assert put(Wrapped(law)) == pytest.approx(put(law), rel=1e-9)
    assert not np.isclose(put(law), put(Gaussian()), rtol=0.05)
    with pytest.raises(mhngarch.InputError, match="Wrapped has no reach and no nodes"):
        put(Wrapped(law, hidden=("nodes", "reach")))
