"""Option values from the transform phi(u) = E[(S_T / forward)^u].

With k = log(strike / forward), Lewis's formula for a call per unit of forward is

    1 - exp(k / 2) / pi  integral over w > 0 of  Re[exp(-i w k) phi(1/2 + i w)] / (w^2 + 1/4)

Integrating the difference from Black-Scholes removes the poles, so that the trapezoid rule
converges geometrically. One grid serves every strike and maturity.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Complexes, Floats
from mhngarch.errors import InputError
from mhngarch.pricing import black_scholes

# Takes u of shape (nodes,), and returns phi of shape (maturities, nodes).
Transform = Callable[[Complexes], Complexes]
ACCURACY = 1e-11
_MOST_NODES = 2**18
TOO_PEAKED = (
    "The return distribution is too sharply peaked for Fourier inversion. "
    "Price the shortest maturity separately, or leave it out."
)


@dataclass(frozen=True)
class Values:
    """Per unit of forward and undiscounted, shape (maturities, strikes); delta is the call's."""

    time_value: Floats
    delta: Floats
    gamma: Floats


def invert(transform: Transform, variances: Floats, strikes: Floats, growth: Floats) -> Values:
    """Option values at every maturity and strike, from the log price's `transform`.

    `variances` are the expected total variances and `growth` the log of forward over spot, both by
    maturity. `strikes` are divided by the spot.
    """
    deviation = np.sqrt(variances)[:, None]
    log_strike = np.log(strikes) - growth[:, None]
    # The rule's error is the value of options one period away in log strike.
    period = min(1 + 20 * deviation.max(), 60) + np.abs(log_strike).max()
    spacing = 2 * np.pi / period
    count = int(12 / deviation.min() / spacing) + 32
    phi = np.empty((len(variances), 0), dtype=complex)
    while True:
        if count > _MOST_NODES:
            raise InputError(TOO_PEAKED)
        w = spacing * (np.arange(count) + 0.5)
        phi = np.hstack([phi, transform(0.5 + 1j * w[phi.shape[1] :])])
        # The neglected part of the integral is at most |phi| / w at the last node.
        if np.abs(phi[:, -1]).max() < 0.1 * ACCURACY * w[-1]:
            break
        count *= 2

    kernel = w * w + 0.25
    gap = (phi - np.exp(-0.5 * kernel * variances[:, None])) * np.exp(1j * np.outer(growth, w))
    waves = np.exp(-1j * np.outer(w, np.log(strikes)))
    value, delta, gamma = (
        (np.stack([gap / kernel, gap * (0.5 + 1j * w) / kernel, -gap]) @ waves).real
        * np.exp(log_strike / 2)
        * (spacing / np.pi)
    )
    strike = np.exp(log_strike)
    return Values(
        np.clip(black_scholes.time_value(strike, deviation) - value, 0, np.minimum(strike, 1)),
        np.clip(black_scholes.call_delta(strike, deviation) - delta, 0, 1),
        np.maximum(black_scholes.vega(strike, deviation) / deviation - gamma, 0),
    )
