"""Fixed parameters, criteria, covariances and tests, against formulas written out here."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import mhngarch

PRICES = mhngarch.sample_prices()[["SP500", "KO", "PEP"]]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def plain(prices=PRICES, **options):
    return mhngarch.fit(prices, "SP500", **{"robust": False, "correlation": "none"} | options)


@pytest.fixture(scope="module")
def free():
    return plain()


def test_fixed_holds_every_series_or_one_and_is_saved(free, tmp_path):
    fit = plain(fixed={"theta": 0, "KO": {"theta": 0.5, "a": 1}})
    fit.save(tmp_path / "fit.json")
    for own in (fit, mhngarch.load(tmp_path / "fit.json")):
        assert own.params["theta"].tolist() == pytest.approx([0, 0.5, 0], abs=1e-12)
        assert own.params.loc["KO", "a"] == pytest.approx(1) != own.params.loc["PEP", "a"]
        assert own.std_errors["theta"].isna().all() and own.summary().count("(fixed)") == 4
        assert free.lr_test(own)["df"].tolist() == [1, 2, 1]


def test_fixing_a_parameter_at_its_estimate_loses_nothing(free):
    fit = plain(fixed={"PEP": {"beta": free.params.loc["PEP", "beta"]}})
    test = free.lr_test(fit)
    np.testing.assert_allclose(test["statistic"], 0, atol=2e-3)
    assert test["df"].tolist() == [0, 0, 1] and test["p_value"].isna().tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("fixed", "cause"),
    [
        ({"thetta": 0}, "'thetta', which is no parameter"),
        ({"COKE": {"theta": 0}}, "COKE"),
        ({"theta": "0"}, "must be one number"),
        (["theta"], "must be like"),
        ({"KO": {"alpha": -1}}, "alpha"),
    ],
)
def test_a_wrong_fixed_is_refused(fixed, cause):
    with pytest.raises(mhngarch.InputError, match=cause):
        plain(fixed=fixed)


def test_the_criteria_count_each_tickers_parameters(free):
    counts = np.array([7, 8, 8])
    np.testing.assert_allclose(free.aic, 2 * counts - 2 * free.loglikelihood)
    np.testing.assert_allclose(free.bic, np.log(len(PRICES) - 1) * counts - 2 * free.loglikelihood)


def test_a_days_loglikelihood_is_its_density():
    fit = plain(shocks="gaussian", end="2022-06-30").update(PRICES)
    volatility = fit.conditional_volatility["SP500"]
    density = stats.norm.logpdf(fit.std_resid["SP500"]) - np.log(volatility)
    np.testing.assert_allclose(fit.loglikelihoods["SP500"], density)
    np.testing.assert_allclose(fit.loglikelihoods[: fit.estimated_until].sum(), fit.loglikelihood)


def test_the_days_sum_to_the_whole_across_gaps_and_earnings():
    prices = PRICES.copy()
    prices.iloc[100:103, 1] = np.nan
    dates = pd.date_range("2019-01-24", "2023-01-26", freq="13W-THU")
    fit = mhngarch.fit(prices, "SP500", earnings=pd.DataFrame({"ticker": "KO", "date": dates}))
    np.testing.assert_allclose(fit.loglikelihoods.sum(), fit.loglikelihood)


@pytest.mark.parametrize("options", [{}, {"robust": True}, {"variance": "hn"}])
def test_the_covariance_has_the_standard_errors_after_an_update_and_loading(options, tmp_path):
    plain(end="2022-06-30", **options).update(PRICES).save(tmp_path / "fit.json")
    fit = mhngarch.load(tmp_path / "fit.json")
    for ticker in ("SP500", "KO"):
        covariance, errors = fit.param_covariance(ticker), fit.std_errors.loc[ticker].dropna()
        known = covariance.loc[errors.index, errors.index]
        np.testing.assert_allclose(np.sqrt(np.diag(known)), errors, rtol=1e-3)
        np.testing.assert_allclose(known, known.T)
    with pytest.raises(mhngarch.InputError, match="XOM"):
        fit.param_covariance("XOM")


def test_the_diagnostics_are_statsmodels(free):
    expected = acorr_ljungbox(free.std_resid["KO"] ** 2, lags=[5])["lb_pvalue"].item()
    assert free.diagnostics(lags=5).loc["KO", "ljung_box_z2_p"] == pytest.approx(expected)
    with pytest.raises(mhngarch.InputError, match="lags"):
        free.diagnostics(lags=5000)


def test_the_likelihood_ratio_has_its_size_on_simulated_paths():
    true = {"omega": 5e-6, "alpha": 0.1, "beta": 0.8, "theta": 0.7, "lam": 0.03, "power": 1}
    paths = mhngarch.Model.from_parameters({"SP500": true}).simulate(1500, paths=40, seed=1)
    p_values = []
    for _, path in paths.groupby("path"):
        fits = (plain(path, shocks="gaussian", fixed=held) for held in (None, {"theta": 0.7}))
        p_values.append(next(fits).lr_test(next(fits))["p_value"].item())
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_a_valid_test_does_not_warn():
    free, symmetric = (
        plain(PRICES["SP500"], fixed=held, max_persistence=1) for held in (None, {"theta": 0})
    )
    with warnings.catch_warnings(action="error"):
        row = free.lr_test(symmetric).loc["SP500"]
    assert row["statistic"] == 2 * (free.loglikelihood - symmetric.loglikelihood).item() > 10
    assert row["p_value"] == stats.chi2.sf(row["statistic"], 1) and not row["caveat"]


@pytest.mark.parametrize(
    ("larger", "smaller", "cause"),
    [
        ({"robust": True}, {"robust": True, "fixed": {"theta": 0}}, "priors"),
        ({}, {"fixed": {"beta": 0}}, r"restriction is on a bound \(beta = 0\)"),
        ({"variance": "hn"}, {"variance": "hn", "fixed": {"lam": 0}}, "estimate is on a bound"),
        ({}, {"shocks": "gaussian"}, "special case"),
        ({"fixed": {"lam": 0}}, {"fixed": {"theta": 0, "skew": 0}}, "holds a parameter"),
    ],
)
def test_an_invalid_test_says_why(larger, smaller, cause):
    fits = [plain(PRICES["SP500"], **options) for options in (larger, smaller)]
    with pytest.warns(mhngarch.FitWarning, match=cause):
        assert re.search(cause, fits[0].lr_test(fits[1])["caveat"].item())


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        ({"end": "2022-06-30"}, "dates"),
        ({"tickers": ["KO"]}, "tickers"),
        ({"rate": 0.01}, "rates"),
        ({"prices": PRICES.assign(KO=mhngarch.sample_prices()["XOM"])}, "prices"),
    ],
)
def test_fits_of_different_data_are_refused(free, other, cause):
    with pytest.raises(mhngarch.InputError, match=f"different data .their {cause}"):
        free.lr_test(plain(fixed={"theta": 0}, **other))


def test_the_order_of_the_stocks_and_later_days_do_not_matter(free):
    shorter = plain(end="2022-06-30")
    restricted = plain(tickers=["PEP", "KO"], end="2022-06-30", fixed={"theta": 0}).update(PRICES)
    assert shorter.lr_test(restricted)["df"].tolist() == [1, 1, 1]
    with pytest.raises(mhngarch.InputError, match="Swap"):
        restricted.lr_test(shorter)


def test_the_latex_table_has_the_numbers_and_keeps_text_as_text():
    fit = plain(PRICES.rename(columns={"KO": "K&O_1"}), fixed={"PEP": {"theta": 0}})
    table = fit.to_latex()
    row = next(line for line in table.splitlines() if line.startswith("K"))
    assert row.startswith(r"K\&O\_1") and table.count("(fixed)") == 1
    assert f"${fit.params.loc['K&O_1', 'a']:#.3g}$" in row and f"${fit.bic['K&O_1']:.1f}$" in row
    assert table.count("{") == table.count("}")
