import numpy as np
import pytest

from benchmarks.interval_coverage import coverage
from mhngarch.errors import FitError
from mhngarch.model.estimate import fit_factor
from mhngarch.model.market import affine_lam_cross
from mhngarch.model.parameters import NAMES, to_vector
from mhngarch.model.two_step import fit_market
from support import INDEX, RATE, STOCK, paper_returns, reference, simulated_returns, toy_market


def fits_by_ticker(excess):
    """Each series' fit under each of the paper's specifications."""
    fits = {name: fit_market(excess, name, 1.0)[0] for name in ("affine", "free", "gaussian")}
    return {ticker: {name: own[ticker] for name, own in fits.items()} for ticker in excess}


def test_simulated_parameters_are_recovered():
    excess = simulated_returns(toy_market(), 12_000, seed=3) - RATE
    excess[:500, 1] = np.nan
    index, stock = fits_by_ticker({"I": excess[:, 0], "A": excess[:, 1]}).values()
    true_stock = to_vector(STOCK, 1.2, affine_lam_cross(1.2, INDEX.lam))
    for fit, truth in ((index["affine"], to_vector(INDEX)), (stock["free"], true_stock)):
        assert fit.converged and fit.curvature > 0 and not fit.bounds
        for name, value in zip(NAMES, truth, strict=True):
            if not np.isnan(fit.estimates[name]):
                assert abs(fit.estimates[name] - value) < 3.5 * fit.std_errors[name], name
    assert stock["affine"].a == pytest.approx(1.2, abs=0.04)
    assert stock["affine"].factor.persistence == pytest.approx(STOCK.persistence, abs=0.05)
    assert stock["affine"].observations == 11_500
    assert stock["free"].loglik >= stock["affine"].loglik > stock["gaussian"].loglik


def test_intervals_cover_about_95_percent():
    # Three binomial standard errors of 200 samples are 0.046.
    shares = coverage(samples=200, full_search=False)
    assert shares[["a", "lam", "eta"]].to_numpy() == pytest.approx(0.95, abs=0.046)


def test_a_constant_series_cannot_be_fitted():
    with pytest.raises(FitError, match="no variance"):
        fit_factor(np.full(300, 1e-3))


def test_every_likelihood_reaches_the_reference(real_data):
    excess, expected = paper_returns(real_data) - RATE, reference("fits").set_index("ticker")
    fits = fits_by_ticker({ticker: excess[ticker].to_numpy() for ticker in expected.index})
    index = fits["DJI"]
    columns = {"affine": "loglik", "free": "loglik_free", "gaussian": "loglik_gaussian"}
    for specification, column in columns.items():
        for ticker, best in expected[column].dropna().items():
            fit = fits[ticker][specification]
            assert fit.converged and fit.loglik >= best - 0.05, (ticker, specification)
    assert index["affine"].bounds == ("omega = 0",)
    assert index["affine"].factor.omega == 0 and np.isnan(index["affine"].std_errors["omega"])
    boeing = fits["BA"]["affine"]
    assert boeing.bounds == ("beta = 0",) and np.isnan(boeing.std_errors["beta"])
    assert boeing.std_errors["a"] > 0
