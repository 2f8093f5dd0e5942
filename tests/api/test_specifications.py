"""What a fit is, it knows: its specification, its window and its law of shocks."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.model.market import Market
from mhngarch.model.shocks import NIG, Gaussian, NormalMixture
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


class TwoNormals:
    """A law that is no NIG: calm days, and one in ten with a variance nine times as large."""

    tails, mgf_range, reach = (np.nan, np.nan), (-np.inf, np.inf), 8.0
    chances, scales = np.array([0.9, 0.1]), np.array([1, 3]) / 1.8**0.5

    def mixture(self, nodes=0):
        return NormalMixture(self.chances, np.zeros(2), self.scales)

    def nodes(self, count):
        z, step = np.linspace(-16, 16, count, retstep=True)
        return z, np.full(count, step)

    def logpdf(self, z):
        return self.mixture().logpdf(z)

    def ppf(self, probability):
        return self.mixture().ppf(probability)

    def log_mgf(self, u):
        return np.log(np.exp(np.multiply.outer(u, self.scales) ** 2 / 2) @ self.chances)


def model_with(shock):
    return mhngarch.Model(Market("I", replace(INDEX, shock=shock)))


def put(shock, strike=85, days=21, **options):
    with warnings.catch_warnings(action="ignore"):
        return model_with(shock).price_options("I", strike, days, spot=100, **options)["put"][0]


@pytest.mark.parametrize("method", ["nig", None])
def test_another_law_of_shocks_gets_its_own_prices_or_a_refusal(method):
    law = NIG(0.8, -0.3)
    assert put(Wrapped(law), method=method) == pytest.approx(put(law, method="nig"), rel=1e-9)
    assert not np.isclose(put(law, method="nig"), put(Gaussian()), rtol=0.05)
    with pytest.raises(mhngarch.InputError, match="Wrapped has no reach and no nodes"):
        put(Wrapped(law, hidden=("nodes", "reach")), method=method)


def test_a_law_that_is_no_nig_prices_as_a_plain_simulation_does():
    law, rng, paths = TwoNormals(), np.random.default_rng(0), 400_000
    h, growth = np.full(paths, INDEX.next_variance), np.zeros(paths)
    for _ in range(5):
        z = rng.choice(law.scales, paths, p=law.chances) * rng.standard_normal(paths)
        growth += np.sqrt(h) * z - law.log_mgf(np.sqrt(h))
        news = z - (INDEX.theta + INDEX.lam + 0.5) * np.sqrt(h)
        h = INDEX.omega + INDEX.beta * h + INDEX.alpha * news**2
    payoffs = np.maximum(94 - 100 * np.exp(growth), 0)
    error = payoffs.std() / paths**0.5
    assert put(law, 94, 5) == pytest.approx(payoffs.mean(), abs=3 * error)
    assert abs(put(Gaussian(), 94, 5) - payoffs.mean()) > 10 * error


def test_a_law_is_saved_only_if_it_would_open_as_itself(tmp_path):
    model_with(Wrapped(law := NIG(0.8, -0.3))).save(path := tmp_path / "model.json")
    assert mhngarch.load(path).market.index.shock == law
    other = model_with(TwoNormals())
    for store in (lambda: other.save(path), lambda: other.params):
        with pytest.raises(mhngarch.InputError, match="TwoNormals is neither"):
            store()
    assert mhngarch.load(path).market.index.shock == law
