import inspect

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mhngarch
from mhngarch.run.config import load_config
from support import ROOT, scipy_nig, simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::mhngarch.errors.FitWarning")
PRICES = simulated_prices(toy_market(("A", "ON")), 600, seed=12)
KNOWN = {"X": {"omega": 1e-6, "alpha": 4e-6, "beta": 0.8, "theta": 150, "lam": 2}}


@pytest.fixture(scope="module")
def fit():
    prices = PRICES.copy()
    prices.iloc[:50, 2] = np.nan
    with pytest.warns(mhngarch.DataWarning, match="ON"):
        return mhngarch.MHNGarch(prices, "IDX").fit()


def test_a_saved_fit_opens_whole(fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    loaded = mhngarch.load(tmp_path / "fit.json")
    for name in ("params", "std_errors", "conditional_volatility", "prices"):
        np.testing.assert_array_equal(getattr(loaded, name), getattr(fit, name))
    assert loaded.summary() == fit.summary()


def test_a_fit_stored_in_format_1_still_opens():
    fit = mhngarch.load(ROOT / "tests/api/format_1.json")
    refiltered = fit.conditional_covariance(fit.prices.index[-1])
    assert fit.tickers == ["IDX", "A"] and fit.params.loc["A", "a"] == pytest.approx(1.2, abs=0.25)
    assert refiltered.shape == (2, 2) and np.isfinite(fit.std_errors.loc["A", "a"])


def test_a_fits_parameters_rebuild_its_model(fit, tmp_path):
    mhngarch.Model.from_parameters(fit.params).save(tmp_path / "model.json")
    model = mhngarch.load(tmp_path / "model.json")
    pd.testing.assert_frame_equal(model.allocate(), fit.allocate())
    spot = PRICES["A"].iloc[-1]
    pd.testing.assert_frame_equal(
        model.price_options("A", [spot], [21], spot), fit.price_options("A", spot, 21)
    )


def test_volatility_covariance_and_correlation_agree(fit):
    date = PRICES.index[300]
    covariance = fit.conditional_covariance(date)
    np.testing.assert_allclose(np.sqrt(np.diag(covariance)), fit.conditional_volatility.loc[date])
    np.testing.assert_allclose(
        fit.conditional_correlation(date)["IDX"], fit.index_correlation.loc[date]
    )
    np.testing.assert_allclose(np.diag(fit.covariance(40)), fit.forecast(40).variance.loc[40])


def test_value_at_risk_matches_scipy_and_simulation(fit):
    risk, index = fit.value_at_risk(0.99), fit.fits["IDX"].factor
    quantile = np.sqrt(index.next_variance) * scipy_nig(index.shock).ppf(0.01)
    assert risk.loc["IDX", "VaR"] == pytest.approx(-fit.forecast().mean.loc[1, "IDX"] - quantile)
    draws = fit.simulate(1, 400_000)["A"]
    assert risk.loc["A", "ES"] == pytest.approx(-draws.nsmallest(4000).mean(), rel=0.02)
    held = fit.value_at_risk(0.99, weights={"A": 1.0}, paths=400_000)
    assert held.loc["portfolio", "VaR"] == pytest.approx(-np.expm1(-risk.loc["A", "VaR"]), rel=0.02)


def test_a_nearly_constant_variance_gives_the_square_root_rule():
    model = mhngarch.Model.from_parameters(
        {"X": {"omega": 1e-4, "alpha": 1e-12, "beta": 0, "theta": 0, "lam": 0}}, 0
    )
    assert model.value_at_risk(0.95, 16).loc["X", "VaR"] == pytest.approx(
        0.04 * stats.norm.ppf(0.95), rel=0.02
    )


def test_frontier_points_follow_from_their_weights(fit):
    frontier = fit.frontier(points=5)
    weights = frontier.weights.to_numpy()
    risk = np.sqrt(np.diag(weights @ fit.covariance() @ weights.T))
    np.testing.assert_allclose(frontier.points["risk"], risk, rtol=0.01)
    assert (fit.frontier("cvar", points=5).points["risk"] > frontier.points["risk"]).all()


def test_a_failed_stock_is_named_and_the_others_finish(monkeypatch):
    from mhngarch.model import two_step

    real, failing = two_step.fit_factor, iter([False, True, False])

    def failing_second(*arguments, **options):
        if next(failing):
            raise mhngarch.FitError("no luck")
        return real(*arguments, **options)

    monkeypatch.setattr(two_step, "fit_factor", failing_second)
    with pytest.warns(mhngarch.FitWarning, match="A is left out"):
        fit = mhngarch.MHNGarch(PRICES, "IDX").fit()
    assert fit.failed == {"A": "no luck"} and list(fit.allocate()) == ["IDX", "ON"]


def test_backtest_defaults_are_the_configs():
    config = load_config(ROOT)
    for name, parameter in inspect.signature(mhngarch.backtest).parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY:
            default = config.get(name, config.get(f"backtest_{name}"))
            assert parameter.default == (None if default == {} else default), name


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: mhngarch.MHNGarch(PRICES, "IDZ"), "IDX"),
        (lambda fit: mhngarch.MHNGarch(PRICES.pct_change(), "IDX"), "returns"),
        (lambda fit: mhngarch.MHNGarch(PRICES.to_numpy(), "IDX"), "DatetimeIndex"),
        (lambda fit: mhngarch.MHNGarch(PRICES, "IDX", rate=3), "0.03 is 3%"),
        (
            lambda fit: mhngarch.MHNGarch(PRICES, "IDX", specification="free").fit().allocate(),
            "affine",
        ),
        (lambda fit: fit.price_options("Z", [100], [5]), "Choose from"),
        (lambda fit: fit.forecast(0), "horizon"),
        (lambda fit: fit.value_at_risk(0.05), "0.95"),
        (lambda fit: fit.allocate(gamma=0), "gamma"),
        (lambda fit: fit.conditional_covariance("1999-01-01"), "trading day"),
        (lambda fit: mhngarch.Model.from_parameters(KNOWN).price_options("X", [1], [5]), "spot"),
        (lambda fit: mhngarch.Model.from_parameters({"X": KNOWN["X"] | {"beta": 0.99}}), "below 1"),
        (lambda fit: mhngarch.Model.from_parameters(KNOWN | {"S": KNOWN["X"]}), "no value for a"),
        (lambda fit: mhngarch.load("absent.json"), "Check the path"),
        (lambda fit: mhngarch.load_run("."), "finished run"),
    ],
)
def test_bad_input_is_named(fit, call, message):
    with pytest.raises(mhngarch.InputError, match=message):
        call(fit)
