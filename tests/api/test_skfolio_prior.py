"""The recommended model inside skfolio's optimisers."""

import inspect
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import sklearn
from hypothesis import given
from hypothesis import strategies as st
from skfolio import RiskMeasure
from skfolio.model_selection import WalkForward, cross_val_predict
from skfolio.optimization import MeanRisk, RiskBudgeting
from skfolio.prior import BlackLitterman
from sklearn.base import clone

import mhngarch
from mhngarch import InputError, SkfolioPrior
from mhngarch.data.from_returns import closes_from_returns
from mhngarch.model.joint import Joint

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# The index is not first, so that a shifted column shows.
PRICES = mhngarch.sample_prices()[["KO", "XOM", "SP500", "AMD"]]
RETURNS = PRICES.pct_change().iloc[1:]
STOCKS, INDEX = RETURNS.drop(columns="SP500"), RETURNS["SP500"]


@pytest.fixture(scope="module")
def whole():
    return SkfolioPrior("SP500").fit(RETURNS).return_distribution_


def test_its_moments_are_those_of_a_fit_to_the_prices(whole):
    fit, order = mhngarch.fit(PRICES, "SP500"), list(PRICES)
    expected = fit.portfolio().assets["expected_return"][order] / 252
    assert whole.mu == pytest.approx(expected.to_numpy(), rel=1e-4)
    joint = Joint(fit.market, fit.dcc)
    simple = np.expm1(joint.totals(1, 400_000, np.random.default_rng(1)))
    simulated = pd.DataFrame(simple, columns=fit.tickers).cov().loc[order, order]
    assert whole.covariance == pytest.approx(simulated.to_numpy(), rel=0.03)
    assert whole.returns.mean(axis=0) == pytest.approx(whole.mu)
    assert np.cov(whole.returns.T) == pytest.approx(whole.covariance, rel=0.1)


@pytest.mark.parametrize("index", [None, "SP500"])
@pytest.mark.parametrize("beside", [INDEX, INDEX.to_frame(), INDEX.to_numpy()])
@pytest.mark.parametrize("argument", ["y", "factors"])
def test_the_index_may_come_beside_the_returns(whole, index, beside, argument):
    found = SkfolioPrior(index, scenarios=100).fit(STOCKS, **{argument: beside})
    stocks = np.ix_([0, 1, 3], [0, 1, 3])
    assert found.return_distribution_.covariance == pytest.approx(whole.covariance[stocks])


def test_an_optimiser_routes_the_factors_to_it(whole):
    with sklearn.config_context(enable_metadata_routing=True):
        model = MeanRisk(prior_estimator=SkfolioPrior("SP500"), min_weights=None, max_weights=None)
        model.fit(STOCKS, factors=RETURNS[["SP500"]].assign(other=0.0))
    least = np.linalg.solve(whole.covariance[np.ix_([0, 1, 3], [0, 1, 3])], np.ones(3))
    assert model.weights_ == pytest.approx(least / least.sum(), abs=1e-4)


def test_an_array_has_numbered_columns(whole):
    found = SkfolioPrior(2).fit(RETURNS.to_numpy()).return_distribution_
    assert found.covariance == pytest.approx(whole.covariance)


def test_it_serves_cvar_views_and_risk_budgets(whole):
    prior = SkfolioPrior("SP500")
    cvar = MeanRisk(risk_measure=RiskMeasure.CVAR, prior_estimator=prior).fit(RETURNS)
    worst = np.sort(whole.returns @ cvar.weights_)[:500]
    assert cvar.problem_values_["risk"] == pytest.approx(-worst.mean(), rel=1e-4)
    weights = RiskBudgeting(prior_estimator=prior).fit(RETURNS).weights_
    shares = weights * (whole.covariance @ weights)
    assert shares / shares.sum() == pytest.approx([0.25] * 4, abs=1e-3)
    viewed = BlackLitterman(["KO == 0.002"], prior_estimator=prior).fit(RETURNS)
    assert viewed.return_distribution_.mu[0] == pytest.approx((whole.mu[0] + 0.002) / 2)


def test_it_takes_every_option_of_fit_and_survives_clone_and_pickle():
    options = inspect.signature(mhngarch.MHNGarch).parameters.keys() - {"prices", "tickers"}
    assert options <= SkfolioPrior().get_params().keys()
    dates = pd.DataFrame(
        {"ticker": "KO", "date": pd.date_range("2019-02-14", periods=17, freq="91D")}
    )
    prior = SkfolioPrior("SP500", earnings=dates.assign(timing="before"), scenarios=200)
    fitted = clone(prior).set_params(rate=0.01).fit(RETURNS)
    assert fitted.fit_.rate == 0.01 and "KO" in fitted.fit_.announcements
    assert prior.rate is None and not hasattr(clone(fitted), "fit_")
    again = pickle.loads(pickle.dumps(fitted))
    assert (again.return_distribution_.returns == fitted.return_distribution_.returns).all()
    assert list(again.feature_names_in_) == list(RETURNS)


def test_a_walk_forward_is_the_same_in_parallel():
    model = MeanRisk(prior_estimator=SkfolioPrior("SP500", scenarios=100))
    alone, parallel = (
        cross_val_predict(model, RETURNS, cv=WalkForward(250, 500), n_jobs=jobs) for jobs in (1, 2)
    )
    assert len(alone.returns) == 500 and alone.returns == pytest.approx(parallel.returns, abs=1e-7)


@pytest.mark.parametrize(
    "rows", [slice(None), slice(-100), slice(-30, None)], ids=["never", "late", "delisted"]
)
@pytest.mark.parametrize("filler", [np.nan, 0.0])
def test_a_stock_that_cannot_be_held_keeps_its_column_and_gets_no_weight(whole, rows, filler):
    returns = RETURNS.copy()
    returns.iloc[rows, 0] = filler
    with pytest.warns(UserWarning, match="KO.*left out"):
        model = MeanRisk(prior_estimator=SkfolioPrior("SP500", scenarios=100)).fit(returns)
    variances = np.diag(model.prior_estimator_.return_distribution_.covariance)
    assert np.isnan(variances[0]) and model.weights_[0] == 0
    assert variances[1:] == pytest.approx(np.diag(whole.covariance)[1:], rel=0.1)


def test_a_late_listing_and_a_gap_are_modelled_as_in_the_prices():
    prices = PRICES.copy()
    prices.iloc[:300, 0] = prices.iloc[500:503, 1] = np.nan
    returns = prices.ffill().pct_change().where(prices.notna()).iloc[1:]
    found = SkfolioPrior("SP500").fit(returns).fit_.covariance()
    assert found.values == pytest.approx(mhngarch.fit(prices, "SP500").covariance().values, 1e-3)


@given(st.lists(st.none() | st.floats(-0.2, 0.2), min_size=1, max_size=30).filter(any))
def test_closes_give_back_their_returns(values):
    returns = pd.DataFrame(
        {"A": values}, pd.bdate_range("2020-01-06", periods=len(values)), dtype=float
    )
    closes = closes_from_returns(returns)["A"].dropna()
    assert closes.pct_change().iloc[1:].tolist() == pytest.approx(returns["A"].dropna().tolist())


@pytest.mark.parametrize(
    ("prior", "arguments", "message"),
    [
        (SkfolioPrior("DJI"), [RETURNS], "not among the returns' columns"),
        (SkfolioPrior("DJI"), [STOCKS, INDEX], "neither an asset nor among the factors"),
        (SkfolioPrior(), [STOCKS, INDEX[::-1]], "differ in dates"),
        (SkfolioPrior("SP500"), [PRICES], "not prices or per cent"),
        (SkfolioPrior("SP500"), [100 * RETURNS], "not prices or per cent"),
        (SkfolioPrior("SP500"), [RETURNS.mask(RETURNS < -0.1, -1)], "leaves it no price"),
        (SkfolioPrior(2, end="2020-01-01"), [RETURNS.to_numpy()], "`end` needs dates"),
        (SkfolioPrior(scenarios=len(STOCKS)), [STOCKS, INDEX], "could pair them"),
    ],
)
def test_refusals(prior, arguments, message):
    with pytest.raises(InputError, match=message):
        prior.fit(*arguments)


def test_skfolio_is_imported_only_when_asked_for():
    code = "import sys, mhngarch; mhngarch.fit; sys.exit('skfolio' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
