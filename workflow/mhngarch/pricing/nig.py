"""Option values under any factor and its own shocks, without simulation.

Each factor adds c sqrt(h) z - kappa(c sqrt(h)) to the day's log return over the forward, which
makes the discounted price a martingale. The factors are independent, so the transform is the
product of theirs (see `transition`). Every grid is refined together until the values settle, and
the last change is reported as their error.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from mhngarch.arrays import Complexes, Floats
from mhngarch.errors import InputError
from mhngarch.model.factor import Factor
from mhngarch.pricing.fourier import ACCURACY, TOO_PEAKED
from mhngarch.pricing.frequencies import Frequencies, Inversion
from mhngarch.pricing.gaussian import Exposures, expected_variance, log_transforms
from mhngarch.pricing.simulated_smiles import simulated_values
from mhngarch.pricing.transition import Grid, Transition, has_closed_form

# Per unit of forward. Refinement goes on until each error is within these bounds and below a
# twentieth of its value. An error above the promised one is reported.
_TARGET_ERRORS, PROMISED_ERROR = (5e-9, 3e-7), 1e-6
_FINENESS = (1.0, 1.25, 1.75, 2.4, 3.3)
# Errors are also measured here, in deviations from the forward, lest one strike agree by chance.
_PROBES = np.array([-3.0, -1.5, -0.6, 0.0, 0.5, 1.2, 2.5])
_HIGHEST_FREQUENCY = 3e5


@dataclass(frozen=True)
class Smile:
    """One maturity's values by strike, undiscounted and per unit of forward.

    The time value is the price of the option that is out of the money, and `error` its numerical
    error. Delta is the call's.
    """

    time_value: Floats
    delta: Floats
    gamma: Floats
    error: Floats


class GridTransform:
    """E[(S_T / forward)^(1/2 + i w)] at ascending `days`, for prices and for calibration.

    A factor without a closed form gets a grid, whose size is in proportion to `fineness`. Factors
    that are to be compared need grids of one size, which is then that of the factor `grid_of`.
    """

    def __init__(
        self, exposures: Exposures, days: list[int], fineness: float, grid_of: Factor | None = None
    ) -> None:
        self.days = days
        self.closed = np.array([has_closed_form(factor) for factor, _ in exposures], dtype=bool)
        self.normal = list(compress(exposures, self.closed))
        self.transitions = [
            Transition(factor, loading, days[-1], Grid.of(grid_of or factor, fineness))
            for factor, loading in compress(exposures, ~self.closed)
        ]

    def by_factor(self, w: Floats) -> Complexes:
        """Each factor's own transform, shape (factors, maturities, nodes)."""
        phi = np.empty((len(self.closed), len(self.days), len(w)), dtype=complex)
        if self.normal:
            phi[self.closed] = np.exp(log_transforms(self.normal, self.days, 0.5 + 1j * w))
        if self.transitions:
            phi[~self.closed] = [each.transform(self.days, w) for each in self.transitions]
        return phi

    def __call__(self, w: Floats) -> Complexes:
        """The asset's transform, shape (maturities, nodes)."""
        return self.by_factor(w).prod(axis=0)


def _smiles(
    transform: GridTransform, strikes: list[Floats], deviations: Floats, fineness: float, top: float
) -> tuple[list[Smile], float]:
    """The smiles on one grid, and the frequency at which the transform has died out."""
    nodes = Frequencies.up_to(top, min(0.5 / deviations[-1], 4.0), 0.14 / fineness)
    phi, negligible = transform(nodes.w), 1e-9 / fineness**3
    # The neglected part of the integral is at most |phi| / w at the last node.
    while np.abs(phi[:, -2:]).max() > negligible * nodes.w[-1]:
        if nodes.w[-1] > _HIGHEST_FREQUENCY:
            raise InputError(TOO_PEAKED)
        nodes = replace(nodes, count=nodes.count + round(4 * fineness))
        phi = np.hstack([phi, transform(nodes.w[phi.shape[1] :])])
    smiles, w, tops = [], nodes.w, []
    for row, strike, deviation in zip(phi, strikes, deviations, strict=True):
        alive = w[np.abs(row) > negligible * w]
        tops.append(max(1.3 * alive.max(initial=0), 8 / deviation))
        inversion = Inversion(nodes, strike, deviation, tops[-1], fineness)
        value, unknown = inversion.time_value(row), np.full(len(strike), np.inf)
        smiles.append(Smile(value, inversion.delta(row), inversion.gamma(row), unknown))
    return smiles, max(tops)


def _with_error(fine: Smile, coarse: Smile) -> Smile:
    """The finer grid's smile, with its change from the coarser one as its error."""
    change = np.abs(fine.time_value - coarse.time_value)
    # The change passes through zero at some strikes, where the error need not.
    return replace(fine, error=np.maximum(change, max(change.max() / 8, ACCURACY)))


def _settled(smile: Smile) -> bool:
    wanted = np.where(smile.time_value > 5e-8, smile.time_value / 20, np.inf)
    return bool(np.all(smile.error <= np.clip(wanted, *_TARGET_ERRORS)))


def nig_smiles(
    exposures: Exposures,
    days: list[int],
    strikes: Sequence[Floats],
    enough: float = 0.0,
    seed: int = 0,
) -> tuple[list[Smile], float]:
    """A smile for each of the ascending `days`, at its own `strikes` over the forward.

    An error of `enough` ends the refinement early. The second value is the expected share of days
    on which c sqrt(h) is capped. A user's own model is simulated from the `seed` instead.
    """
    if any(factor.is_declared for factor, _ in exposures):
        return [Smile(*rows) for rows in simulated_values(exposures, days, strikes, seed)], 0.0
    deviations = np.sqrt(expected_variance(exposures, days))
    probed = [
        np.append(strike, np.exp(_PROBES * min(deviation, 0.3)))
        for strike, deviation in zip(strikes, deviations, strict=True)
    ]
    smiles: list[Smile] = []
    top = 12 / deviations[0]
    for fineness in _FINENESS:
        transform = GridTransform(exposures, days, fineness)
        finer, top = _smiles(transform, probed, deviations, fineness, top)
        smiles = list(map(_with_error, finer, smiles)) or finer
        if all(_settled(smile) or smile.error.max() <= enough for smile in smiles):
            break
    capped = sum(transition.capped_days(days[-1]) for transition in transform.transitions)
    return [
        Smile(
            np.clip(smile.time_value[: len(strike)], 0, np.minimum(strike, 1)),
            np.clip(smile.delta[: len(strike)], 0, 1),
            np.maximum(smile.gamma[: len(strike)], 0),
            smile.error[: len(strike)],
        )
        for smile, strike in zip(smiles, strikes, strict=True)
    ], capped / (days[-1] * len(exposures))
