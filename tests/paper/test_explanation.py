"""The rebuilt Table 1, the allocation under NIG shocks, and what the figures are held against."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import mhngarch
from mhngarch.baseline.fit import filter_baseline, search_baseline
from mhngarch.baseline.simulation import variance_terms
from mhngarch.model.parameters import market_from_fits
from mhngarch.model.shocks import Gaussian
from mhngarch.model.two_step import fit_market
from mhngarch.paper import comparison, crra, fragility, nig_allocation
from mhngarch.paper.authors_likelihood import NAMES, THEIR_SHAPE, Series
from mhngarch.paper.conclusions import NoValueError
from mhngarch.paper.costs import cost_summary, costs_table
from mhngarch.paper.data_set import AUTHORS_RATE
from mhngarch.paper.evidence import printed_evidence
from mhngarch.paper.printed_model import printed_market
from mhngarch.paper.reconstruction import reconstruct
from support import RATE, ROOT, paper_returns, reference_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PAPER = pd.read_csv(ROOT / "resources/paper_table1.csv", index_col="ticker")
CLAIMS = yaml.safe_load((ROOT / "resources/claims.yaml").read_text())
MARKET = reference_market()
PRICES = mhngarch.sample_prices()[["SP500", "KO"]]
RETURNS = np.log(PRICES).diff().iloc[1:].set_axis(["DJI", "KO"], axis=1)


def reference(name):
    return pd.read_csv(ROOT / f"tests/reference/{name}.csv", index_col="ticker")


def test_their_likelihood_is_a_plain_loop_with_scipys_nig():
    row = {"omega": 2e-6, "alpha": 3e-6, "beta": 0.8, "theta": 40.0, "lam": 1.0}
    returns = RETURNS["DJI"].to_numpy()
    h, total = returns.var(), 0.0
    for value in returns:
        z = (value - 0.01 / 252 - row["lam"] * h) / h**0.5
        # alpha = 1 and delta = 2, in scipy's terms.
        total += stats.norminvgauss.logpdf(z, 2, 0, scale=2) - np.log(h) / 2
        h = row["omega"] + row["beta"] * h + row["alpha"] * (z - row["theta"] * h**0.5) ** 2
    values = np.array([(row | THEIR_SHAPE).get(name, 0.0) for name in NAMES])
    assert Series.of(returns).scores(values, False)[0] == pytest.approx(total, abs=1e-7)


def test_table_one_is_rebuilt_as_in_the_reference(real_data):
    cells, steps = reconstruct(PAPER, paper_returns(real_data), {})
    rebuilt = cells.pivot(index="ticker", columns="parameter", values="rebuilt")
    expected = reference("authors").loc[rebuilt.index]
    np.testing.assert_allclose(rebuilt, expected[rebuilt.columns], rtol=3e-4)
    logliks = steps.pivot(index="ticker", columns="step", values="loglik")
    np.testing.assert_allclose(logliks["rebuilt"], expected["loglik"], atol=0.01)
    agreeing = cells.groupby("parameter")["agrees"].sum()
    assert agreeing[["omega", "alpha", "mu"]].tolist() == [28, 29, 28]
    assert (logliks["search"] - logliks["rebuilt"]).median() == pytest.approx(4.4, abs=0.1)


def test_a_reconstruction_follows_the_prices_and_not_the_printed_cells():
    cells, steps = reconstruct(PAPER, RETURNS, {})
    assert (steps["gain"].dropna() >= 0).all()
    wilder = reconstruct(PAPER, 2 * RETURNS, {})[0]
    alpha = cells["parameter"] == "alpha"
    np.testing.assert_allclose(wilder["rebuilt"][alpha], 4 * cells["rebuilt"][alpha], rtol=0.05)
    assert not wilder["agrees"][alpha].any()
    misprinted = PAPER.assign(mhn_omega=0.5, mhn_alpha=0.5, mhn_a=9.0, mhn_mu_as_printed=1.0)
    assert reconstruct(misprinted, RETURNS, {})[0]["rebuilt"].equals(cells["rebuilt"])


def test_the_allocation_under_nig_shocks_is_as_in_the_reference():
    for gamma, rows in reference("nig_allocation").groupby("gamma"):
        factors = [MARKET.factors[MARKET.tickers.index(ticker)] for ticker in rows.index]
        rules = [crra.solve(factors, gamma, 252).exposures, [f.premium / gamma for f in factors]]
        found = nig_allocation.solve(factors, gamma, 252, list(map(np.array, rules)))
        np.testing.assert_allclose(found.gain, rows["log_ce"], rtol=1e-4, atol=1e-7)
        np.testing.assert_allclose(found.exposures[0], rows["exposure"], rtol=1e-3)
        np.testing.assert_allclose(found.losses, rows.filter(like="loss").T, rtol=0.03, atol=2e-8)


@pytest.mark.parametrize("gamma", [0.8, 1, 3, 6])
def test_with_gaussian_shocks_it_is_the_closed_form(gamma):
    factors = [replace(factor, shock=Gaussian()) for factor in MARKET.factors[:4]]
    closed, found = crra.solve(factors, gamma, 60), nig_allocation.solve(factors, gamma, 60)
    np.testing.assert_allclose(found.gain, closed.gain, rtol=1e-6)
    np.testing.assert_allclose(found.exposures, closed.exposures, rtol=1e-4)


def test_a_simulation_confirms_its_value_and_no_nearby_rule_beats_it():
    factor, gamma, days, rng = MARKET.index, 3, 40, np.random.default_rng(0)
    best = nig_allocation.solve([factor], gamma, days)
    scales = np.array([[1.0], [0.85], [1.15]])
    h, log_wealth = np.full(400_000, factor.next_variance), np.zeros((3, 400_000))
    for policy in best.policy[:, 0]:
        x = scales * np.interp(np.sqrt(h), best.volatilities[0], policy)
        z = factor.shock.sample_antithetic(rng, len(h) // 2)
        log_wealth += x * (factor.lam + 0.5 - x / 2) * h + x * np.sqrt(h) * z
        h = factor.omega + factor.beta * h + factor.alpha * (z - factor.theta * np.sqrt(h)) ** 2
    value, *others = np.log(np.exp((1 - gamma) * log_wealth).mean(axis=1)) / (1 - gamma)
    assert value == pytest.approx(best.gain[0], abs=2e-4) and value > max(others)


def test_the_median_pairs_costs():
    table = costs_table(MARKET, dict.fromkeys(MARKET.tickers, 1002), [3], 252)
    summary = cost_summary(table)
    np.testing.assert_allclose(summary["median"], [5e-7, 1.9e-4, 0.033, 0.08], rtol=0.05)
    assert summary.loc["correlation", "note"] == "the rule has no expected utility"


def test_a_fit_gives_its_costs_and_the_weights_under_its_own_shocks():
    fit = mhngarch.MHNGarch(PRICES, "SP500").fit()
    costs = fit.costs(3, 20).set_index(["ticker", "ignored"])["wel"]["KO"]
    assert costs["estimation_error"] == pytest.approx(-np.expm1(-20 / (3 * len(RETURNS))))
    assert 0 < costs["tails"] < 1e-5
    gap = (fit.allocate(3, 20, method="nig") - fit.allocate(3, 20)).abs().max().max()
    assert 0 < gap < 0.02
    assert "needs a fit" in fit.without_prices().costs(3, 20)["note"].iloc[-1]
    with pytest.raises(mhngarch.InputError, match="unbounded"):
        fit.allocate(0.5, 20, method="nig")


def test_the_printed_table_passes_through_figure_8s_quoted_index_weights():
    printed = printed_market(PAPER, AUTHORS_RATE)
    lines = comparison.printed_weight_lines(CLAIMS["claims"], printed, CLAIMS["settings"])
    quoted = comparison.quoted_points(CLAIMS["claims"], printed)
    both = quoted.merge(lines, on=["figure", "ticker", "line", "x"])
    both = both.query("figure == 'sensitivity_a' and line == 'index' and ticker != 'DOW'")
    np.testing.assert_allclose(both["y_y"], [0.178, -0.037, 0.145, -0.172], atol=5e-4)
    np.testing.assert_allclose(both["y_x"], both["y_y"], atol=0.01)


def test_dows_loss_hangs_on_a_few_points_of_likelihood(real_data):
    returns = paper_returns(real_data)[["DJI", "DOW", "KO"]]
    fits, _ = fit_market({t: own.to_numpy() - RATE for t, own in returns.items()}, "affine", 1.0)
    capped = fragility.capped_fits(fits, returns - RATE, ["DOW", "KO"])
    market, settings = market_from_fits(fits, RATE), {"gamma": 3, "horizon": 252}
    table = fragility.fragile_results(fits, capped, market, returns, RATE, settings)
    assert set(table["ticker"]) == {"DOW"}
    row = table.set_index("figure").loc["wel", ["plain", "capped", "loglik_lost"]]
    assert row.tolist() == pytest.approx([0.181, 0.0065, 2.7], rel=0.01)


def test_the_baselines_simulated_variances_are_its_filters():
    returns = RETURNS["KO"].to_numpy()
    fit = search_baseline(returns[:-10])
    mean, variance = filter_baseline(fit.estimates, returns, len(returns) - 10)
    quiet, weights = variance_terms(fit, returns[:-10], 10)
    squares = (returns - mean[:-1])[-10:] ** 2
    np.testing.assert_allclose(quiet + np.convolve(weights, squares)[:10], variance[-11:-1], 1e-6)


def test_smiles_are_judged_only_on_quotes_that_the_papers_model_priced():
    evidence = printed_evidence(PAPER, None, AUTHORS_RATE, CLAIMS["settings"])
    chains = pd.DataFrame({"method": "returns", "power": [0, 0, 1], "rmse": [0.005, 0.03, 0.0]})
    with_quotes = replace(evidence, tables={"calibration": chains})
    assert with_quotes.matches_quotes(0.01).tolist() == [True, False]
    for lacking in (evidence, replace(evidence, tables={"calibration": chains[2:]})):
        with pytest.raises(NoValueError, match="needs option quotes"):
            lacking.matches_quotes(0.01)
