"""Lewis's formula (see `fourier`) from few values of the transform.

The integrand is smooth in log w; only the strike's wave exp(-i w k) is not. So the transform is
taken at w = knee sinh(s), for evenly spaced s, and interpolated under the integral. An option's
value is then a weighted sum over those nodes, with weights that do not depend on the model.
"""

import math
from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Complexes, Floats
from mhngarch.pricing import black_scholes
from mhngarch.pricing.interpolation import lagrange_matrix

_ORDER = 20
_BLOCK = 2048


@dataclass(frozen=True)
class Frequencies:
    """The frequencies w = `knee` sinh(s), at `count` values of s that are `step` apart."""

    knee: float
    step: float
    count: int

    @staticmethod
    def up_to(top: float, knee: float, step: float) -> "Frequencies":
        """Enough frequencies to reach `top`."""
        return Frequencies(knee, step, math.ceil(math.asinh(top / knee) / step + 0.5))

    @property
    def w(self) -> Floats:
        """The frequencies, ascending."""
        return self.knee * np.sinh(self.step * (np.arange(self.count) + 0.5))

    def weights(self, log_strikes: Floats, top: float, period: float) -> Complexes:
        """Shape (strikes, nodes), for an integrand that is negligible beyond `top`.

        The error of the underlying trapezoid rule is the value of options `period` away.
        """
        spacing, margin = 2 * np.pi / period, _ORDER // 2
        fine = spacing * (np.arange(int(min(top, self.w[-1]) / spacing)) + 0.5)
        points = self.count + 2 * margin
        total = np.zeros((len(log_strikes), points), dtype=complex)
        for start in range(0, len(fine), _BLOCK):
            w = fine[start : start + _BLOCK]
            positions = np.arcsinh(w / self.knee) / self.step - 0.5 + margin
            basis = lagrange_matrix(positions, points, _ORDER)
            tangent = np.tan(np.outer(log_strikes / -2, w))
            size = 2 / (1 + tangent * tangent)
            total += (size - 1) @ basis + 1j * ((size * tangent) @ basis)
        # At -w the integrand is the conjugate of that at w, and beyond the last node it is zero.
        total[:, margin : 2 * margin] += total[:, margin - 1 :: -1].conj()
        total *= (np.exp(log_strikes / 2) * spacing / np.pi)[:, None]
        return total[:, margin:-margin]


class Inversion:
    """Turns a transform into one maturity's option values, undiscounted and per unit of forward.

    `strikes` are divided by the forward. The integral is of the difference from Black and Scholes's
    model at `deviation`, which need only be roughly right. `top` is the frequency beyond which the
    transform is negligible.
    """

    def __init__(
        self, nodes: Frequencies, strikes: Floats, deviation: float, top: float, reach: float = 1.0
    ) -> None:
        self.w, self.strikes, self.deviation = nodes.w, strikes, np.array(deviation)
        self.kernel = self.w**2 + 0.25
        self.normal = np.exp(-0.5 * self.kernel * deviation**2)
        period = reach * min(3 + 24 * deviation, 50) + np.abs(np.log(strikes)).max()
        self.weights = nodes.weights(np.log(strikes), top, period)
        self.base = black_scholes.time_value(strikes, self.deviation)

    def time_value(self, phi: Complexes) -> Floats:
        """Out-of-the-money values (..., strikes), from transforms `phi` (..., nodes)."""
        return self.base - (((phi - self.normal) / self.kernel) @ self.weights.T).real

    def delta(self, phi: Complexes) -> Floats:
        """The call's slope in the forward, by strike."""
        gap = (phi - self.normal) * (0.5 + 1j * self.w) / self.kernel
        return black_scholes.call_delta(self.strikes, self.deviation) - (self.weights @ gap).real

    def gamma(self, phi: Complexes) -> Floats:
        """The call's second derivative in the forward, by strike."""
        normal = black_scholes.vega(self.strikes, self.deviation) / self.deviation
        return normal + (self.weights @ (phi - self.normal)).real
