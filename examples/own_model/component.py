"""A variance with a long-run and a short-run component, as a model of your own.

    python examples/own_model/component.py

Christoffersen, Jacobs, Ornthanalai and Wang (2008), Option valuation with long-run and short-run
volatility components, Journal of Financial Economics 90.
"""

from typing import ClassVar

import numpy as np

import mhngarch
from mhngarch import Parameter


class Component(mhngarch.VarianceModel):
    """The variance h reverts quickly to its long-run component q, which reverts slowly.

        q' = omega + rho q + phi (z^2 - 1 - 2 gamma2 sqrt(h) z)
        h' = q' + beta (h - q) + alpha (z^2 - 1 - 2 gamma1 sqrt(h) z)

    The published model can give a negative variance, so both have a floor here.
    """

    parameters: ClassVar = {
        "level": Parameter(1.0, 0.01, 100, unit=2, log=True),  # omega / (1 - rho)
        "rho": Parameter(0.98, 0.8, 0.9999),
        "phi": Parameter(0.015, 0, 0.5, unit=2),
        "gamma2": Parameter(0.5, -20, 20, unit=-1),
        "beta": Parameter(0.7, 0, 0.999),
        "alpha": Parameter(0.015, 0, 0.5, unit=2),
        "gamma1": Parameter(1.0, -20, 20, unit=-1),
        "lam": Parameter(0.0, -2, 2, unit=-1),
    }
    starts: ClassVar = ({}, {"beta": 0.3, "rho": 0.95}, {"gamma1": 3.0, "gamma2": 0.0})

    @property
    def persistence(self):
        return self.rho

    @property
    def constraints(self):
        return {"beta = rho": self.rho - self.beta}

    def start(self):
        return (self.level, self.level)

    def mean(self, variance):
        return self.lam * variance

    def step(self, state, z):
        h, q = state
        floor, move = self.level / 100, np.sqrt(h) * z
        slow = self.level + self.rho * (q - self.level)
        slow = np.maximum(slow + self.phi * (z**2 - 1 - 2 * self.gamma2 * move), floor)
        quick = self.beta * (h - q) + self.alpha * (z**2 - 1 - 2 * self.gamma1 * move)
        return (np.maximum(slow + quick, floor), slow)


if __name__ == "__main__":
    fit = mhngarch.fit(mhngarch.sample_prices()["SP500"], variance=Component())
    calls = fit.price_options("SP500", [3600, 3800, 4000], days=63)
    print(fit.summary(), calls[["strike", "call", "std_error", "implied_vol"]], sep="\n\n")
