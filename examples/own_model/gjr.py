"""GJR-GARCH with Student shocks, as a model of your own.

    python examples/own_model/gjr.py

Glosten, Jagannathan and Runkle (1993), On the relation between the expected value and the
volatility of the nominal excess return on stocks, Journal of Finance 48.
"""

from typing import ClassVar

import numpy as np
from scipy.special import gammaln

import mhngarch
from mhngarch import Parameter


class GJR(mhngarch.VarianceModel):
    """h' = omega + (alpha + gamma [z < 0]) h z^2 + beta h, with a constant mean."""

    parameters: ClassVar = {
        "omega": Parameter(0.03, 1e-6, 2, unit=2),
        "alpha": Parameter(0.03, 0, 1),
        "gamma": Parameter(0.08, -1, 2),
        "beta": Parameter(0.9, 0, 1),
        "mu": Parameter(0.0, -1, 1, unit=1),
    }

    @property
    def persistence(self):
        return self.alpha + self.gamma / 2 + self.beta

    @property
    def constraints(self):
        return {"alpha + gamma = 0": self.alpha + self.gamma}

    def start(self):
        return (self.omega / (1 - self.persistence),)

    def mean(self, variance):
        return self.mu

    def step(self, state, z):
        (h,) = state
        return (self.omega + (self.alpha + self.gamma * (z < 0)) * h * z**2 + self.beta * h,)


class StudentT(mhngarch.ShockLaw):
    """Student's t with nu degrees of freedom, scaled to a variance of 1."""

    parameters: ClassVar = {"nu": Parameter(8, 2.1, 200, log=True)}

    def logpdf(self, z):
        nu = self.nu
        constant = gammaln((nu + 1) / 2) - gammaln(nu / 2) - np.log(np.pi * (nu - 2)) / 2
        return constant - (nu + 1) / 2 * np.log1p(np.square(z) / (nu - 2))

    def sample(self, rng, size):
        return rng.standard_t(self.nu, size) * np.sqrt(1 - 2 / self.nu)


if __name__ == "__main__":
    prices, own = mhngarch.sample_prices(), {"variance": GJR(), "shocks": StudentT()}
    fit = mhngarch.fit(prices, "SP500", ["KO", "XOM"], **own)
    symmetric = mhngarch.fit(prices, "SP500", ["KO", "XOM"], fixed={"gamma": 0}, **own)
    print(fit.summary(), fit.lr_test(symmetric), fit.value_at_risk(), sep="\n\n")
