"""Where daily returns, simulated or given, leave the prices and the model's variances."""

from dataclasses import dataclass

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.model.joint import Joint
from mhngarch.model.market import Market


@dataclass(frozen=True)
class Moves:
    """Scenarios over some days. The last two axes of each array are assets and scenarios.

    `levels` has each day's log return since today. `states` are the factors' h for the day after
    the last, and `activity` is the sum over the days of (1 + z^2) / 2, for standardised returns z.
    """

    levels: Floats
    states: Floats
    activity: Floats


def moves_of(market: Market, returns: Floats, jumps: Floats | None = None) -> Moves:
    """Filter log returns of shape (days, scenarios, assets), starting from today's variances.

    `jumps` are the variances that earnings add on each day, and broadcast against the returns.
    """
    state, model = tuple(own[None] for own in market.state), market.recursion
    # With the scenarios next to one another in memory, every step below is quicker.
    levels, squares = returns.transpose(0, 2, 1).copy(), 0.0
    for day, own in enumerate(levels):
        variances = model.variance(state) + (0 if jumps is None else jumps[day])
        z = np.subtract(own.T, market.mean(variances), order="F")
        squares = squares + z * z / market.total_variance(variances)
        z[:, 1:] -= np.outer(market.loadings[1:], z[:, 0]).T
        z /= np.sqrt(variances)
        state = model.checked_step(state, z, day + 2)
        if day:
            own += levels[day - 1]
    return Moves(levels, model.variance(state).T, (len(levels) + np.transpose(squares)) / 2)


def simulated_moves(joint: Joint, days: int, scenarios: int, rng: np.random.Generator) -> Moves:
    """Draw scenarios from the model."""
    jumps = np.column_stack([factor.jump_variances(days) for factor in joint.market.factors])
    return moves_of(joint.market, joint.simulate(days, scenarios, rng), jumps)
