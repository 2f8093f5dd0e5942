"""Prices of factors that are not affine: a power, an earnings jump, or both."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mhngarch.errors import ExplosiveVarianceWarning, InputError
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.pricing.gaussian import gaussian_values
from mhngarch.pricing.nig import nig_smiles
from mhngarch.pricing.surface import option_surface
from mhngarch.pricing.transition import Grid, Transition
from support import INDEX, RATE, STOCK, reference, scipy_nig

NGARCH = Factor(3e-6, 0.1, 0.77, 0.95, 0.05, NIG(2.0, -0.25), 1.2e-4, power=1)
OWN = Factor(8e-6, 0.06, 0.9, 0.15, 0.03, NIG(0.9), 3e-4, power=1)
JUMP = {"jump": 0.06, "jump_days": (1, 7)}
STRIKES = np.array([88, 100, 110])


def pair(index, own):
    return Market("IDX", index, {"A": Stock(own, 1.1)}, RATE)


def reference_cases():
    table = reference("power_calls")
    for values, rows in table.groupby(list(table.columns[:8])):
        *dynamics, power, eta, skew, variance = values
        yield Factor(*dynamics, 0.0, NIG(eta, skew), variance, power), rows


@pytest.mark.parametrize(("factor", "rows"), list(reference_cases()))
def test_the_reference_calls(factor, rows):
    days, strikes = [5, 21, 252], rows["strike"].unique()
    calls = option_surface(Market("X", factor), "X", 1, strikes, days, "nig")["call"]
    assert calls == pytest.approx(rows["call"].to_numpy(), abs=1e-7)


@pytest.mark.parametrize(
    "market",
    [
        pair(NGARCH, OWN),
        pair(NGARCH, replace(OWN, **JUMP)),
        pair(replace(NGARCH, shock=Gaussian()), replace(OWN, shock=Gaussian(), **JUMP)),
        pair(INDEX, replace(STOCK, **JUMP)),
    ],
    ids=["ngarch", "jump", "gaussian jump", "heston-nandi jump"],
)
def test_prices_match_a_plain_simulation(market):
    rng, paths, days = np.random.default_rng(1), 150_000, [1, 6, 7, 12]
    returns = np.zeros((12, paths))
    for f, c in market.exposures("A"):
        h, theta = np.full(paths, f.next_variance), f.theta + f.lam + (0 if f.power else 0.5)
        law = scipy_nig(f.shock) if isinstance(f.shock, NIG) else stats.norm
        for day in range(12):
            z = law.rvs(size=paths, random_state=rng)
            scale = c * np.sqrt(h + f.jump**2 * (day + 1 in f.jump_days))
            returns[day] += scale * z - f.shock.log_mgf(scale)
            h = f.omega + f.beta * h + f.alpha * (h ** (f.power / 2) * z - theta * np.sqrt(h)) ** 2
    strikes = np.array([96, 100, 104])
    surface = option_surface(market, "A", 100, strikes, days, "nig")
    for day, priced in zip(days, surface["put"].reshape(4, 3), strict=True):
        prices = 100 * np.exp(returns[:day].sum(axis=0))
        puts = np.maximum(strikes[:, None] * np.exp(-RATE * day) - prices, 0)
        assert (np.abs(puts.mean(axis=1) - priced) < 3.5 * stats.sem(puts, axis=1)).all()


def test_at_power_0_the_grid_gives_the_closed_form_with_or_without_its_jump_path():
    factor = replace(INDEX, shock=Gaussian()).risk_neutral()
    strikes = STRIKES / 100
    exact = gaussian_values([(factor, 1.0)], [5, 63], strikes, 0.0).time_value
    tiny = replace(factor, jump=1e-9, jump_days=(3,))
    smiles, _ = nig_smiles([(tiny, 1.0)], [5, 63], [strikes] * 2)
    assert np.array([smile.time_value for smile in smiles]) == pytest.approx(exact, abs=1e-8)
    w = np.array([0.3, 5.0, 40.0])
    plain, stepped = (
        Transition(f, 1.0, 63, Grid.of(factor, 1)).transform([1, 5, 63], w) for f in (factor, tiny)
    )
    assert stepped == pytest.approx(plain, abs=1e-12)


def test_delta_and_gamma_match_differences():
    market = pair(NGARCH, replace(OWN, **JUMP))
    low, mid, high = (
        option_surface(market, "A", spot, STRIKES, [30], "nig") for spot in (99.95, 100, 100.05)
    )
    assert mid["delta"] == pytest.approx((high["call"] - low["call"]) / 0.1, abs=1e-5)
    curvature = (high["call"] - 2 * mid["call"] + low["call"]) / 0.05**2
    assert mid["gamma"] == pytest.approx(curvature, abs=1e-5)


@pytest.mark.parametrize("method", ["gaussian", "as_printed"])
@pytest.mark.parametrize("market", [pair(NGARCH, OWN), pair(INDEX, replace(STOCK, **JUMP))])
def test_the_closed_forms_refuse_and_name_the_remedy(market, method):
    with pytest.raises(InputError, match="method='nig'"):
        option_surface(market, "A", 100, STRIKES, [5], method)


def test_a_premium_that_takes_the_persistence_past_1_is_warned_of():
    market = Market("X", replace(NGARCH, lam=0.25))
    with pytest.warns(ExplosiveVarianceWarning, match=r"\(1 \+ theta\*\^2\) is 1.01400.*ceiling"):
        surface = option_surface(market, "X", 100, STRIKES, [252], "nig")
    assert np.isfinite(surface["implied_vol"]).all() and surface["std_error"].max() < 1e-4
