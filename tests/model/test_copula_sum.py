import math

import numpy as np
import pytest
from scipy import integrate, special, stats

from mhngarch.model.copula import shock_margin
from mhngarch.model.copula_sum import CopulaSum, lower_tail
from mhngarch.model.shocks import NIG, Gaussian

SHOCKS = NIG(2.5, -0.2), NIG(0.6, 0.1)


def test_two_normals_under_a_gaussian_copula_sum_to_a_normal():
    scales, rho = np.array([[0.01, 0.02], [0.01, -0.01]]), np.array([0.4, 0.3])
    law, x = CopulaSum((Gaussian(), Gaussian()), scales, rho, math.inf), np.array([-0.05, -0.02])
    deviation = np.sqrt((scales**2).sum(axis=1) + 2 * rho * scales.prod(axis=1))
    normal = stats.norm(0, deviation)
    np.testing.assert_allclose(law.cdf(x), normal.cdf(x), rtol=1e-5)
    np.testing.assert_allclose(law.logpdf(x), normal.logpdf(x), atol=1e-5)
    np.testing.assert_allclose(law.ppf([0.01, 0.05]), normal.ppf([0.01, 0.05]), rtol=1e-5)
    np.testing.assert_allclose(law.partial_mean(x), -(deviation**2) * normal.pdf(x), rtol=1e-5)


@pytest.mark.parametrize("tail", [0.5, 0.01, 1e-5])
def test_either_term_may_be_the_larger_or_absent_on_any_day(tail):
    scales = np.array([(1.0, 0.02), (-0.7, 1.0), (-1.0, 0.5), (0.0, 1.0)])
    deviation = np.sqrt((scales**2).sum(axis=1) + 2 * 0.4 * scales.prod(axis=1))
    law, z = (
        CopulaSum((Gaussian(), Gaussian()), scales, np.full(4, 0.4), math.inf),
        stats.norm.ppf(tail),
    )
    quantile, below = lower_tail(law, np.ones(4), tail)
    np.testing.assert_allclose(quantile, 1 + deviation * z, atol=1e-5)
    np.testing.assert_allclose(below - 1, -deviation * stats.norm.pdf(z) / tail, rtol=1e-5)


@pytest.mark.parametrize(
    ("large", "rho", "dof"), [(0.011, 0.3, 5.0), (-0.03, -0.2, 12.0), (0.004, 0.5, 6.0)]
)
def test_heavy_tails_match_a_simulation_and_the_density_is_the_cdfs_slope(large, rho, dof):
    def law(days):
        return CopulaSum(SHOCKS, np.tile([0.01, large], (days, 1)), np.full(days, rho), dof)

    scores = stats.multivariate_t(shape=[[1, rho], [rho, 1]], df=dof, seed=1).rvs(400_000)
    normal = special.ndtri(special.stdtr(dof, scores)).T
    sums = 0.01 * shock_margin(SHOCKS[0])(normal[0]) + large * shock_margin(SHOCKS[1])(normal[1])
    (quantile,), (below,) = lower_tail(law(1), np.zeros(1), 0.05)
    assert (sums < quantile).mean() == pytest.approx(0.05, rel=0.02)
    assert sums[sums < quantile].mean() == pytest.approx(below, rel=0.012)
    x = np.linspace(-0.15, 0.05, 401)
    mass = integrate.cumulative_simpson(np.exp(law(401).logpdf(x)), x=x, initial=0)
    np.testing.assert_allclose(mass, law(401).cdf(x) - law(1).cdf(x[:1]), atol=1e-5)
    assert np.isfinite(law(1).logpdf(np.log([0.1]))).all()
