"""European call and put surfaces by each method."""

from dataclasses import astuple, dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from mhngarch.arrays import Floats
from mhngarch.errors import ExplosiveVarianceWarning, FitWarning, InputError
from mhngarch.limits import require_options
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.output.notes import Note, warn
from mhngarch.pricing import black_scholes
from mhngarch.pricing.dividends import NO_DIVIDENDS, CashDividends
from mhngarch.pricing.fourier import ACCURACY
from mhngarch.pricing.gaussian import Exposures, gaussian_values
from mhngarch.pricing.nig import PROMISED_ERROR, nig_smiles

METHODS = ("gaussian", "nig", "as_printed")
# An implied volatility is masked when its numerical error is above half a point.
LARGEST_VOL_ERROR = 0.005
# The cap on c sqrt(h) is reported once it binds this often over the longest maturity, in days.
# Under a ceiling the cap is nearly idle: 0.01 days of it move a price by about 1e-6 of spot.
_NOTABLE_CAPPING, _UNDER_A_CEILING = 1e-4, 1e-2


@dataclass(frozen=True)
class Terms:
    """The forward and the discount factor at each maturity; `days` ascend.

    `implied_spot` is where the forwards start, if the spot was quoted at another time of day than
    the options. The forwards are already net of the cash `dividends`. `seed` serves a model that
    is priced by simulation.
    """

    spot: float
    days: list[int]
    forward: Floats
    discount: Floats
    days_per_year: float
    implied_spot: float | None = None
    dividends: CashDividends = NO_DIVIDENDS
    seed: int = 0

    @property
    def years(self) -> Floats:
        """Each maturity in years."""
        return np.array(self.days) / self.days_per_year

    @property
    def escrowed(self) -> Floats:
        """The spot less the present value of the cash dividends up to each maturity.

        Each forward moves in proportion to this.
        """
        rate = -np.log(self.discount) / self.years
        paid = self.dividends.steady_yield(self.spot, self.forward, self.years, rate)
        return self.spot - self.dividends.present_value(self.years, rate, paid)


def model_terms(
    market: Market, spot: float, days: list[int], dividend_yield: float, dividends: CashDividends
) -> Terms:
    """Forwards and discount factors at the model's rate. The yield is annual and continuous."""
    if not (isinstance(dividend_yield, Real) and -0.5 <= dividend_yield <= 0.5):
        raise InputError(
            f"The dividend yield is annual and decimal (0.02 is 2%); got {dividend_yield!r}."
        )
    years, rate = np.array(days) / market.days_per_year, market.rate * market.days_per_year
    forward = dividends.forward(spot, years, rate, dividend_yield)
    if forward.min() <= 0 and dividends:
        raise InputError("The dividends and the yield together are worth the spot. Lower them.")
    return Terms(spot, days, forward, np.exp(-rate * years), market.days_per_year, None, dividends)


def default_method(market: Market, ticker: str) -> str:
    """The paper's closed form, "gaussian", if the ticker's factors are those of the paper's model.

    Any other variance, earnings days, or a user's law of shocks are priced as they are, by "nig".
    """
    factors = market.select([ticker]).factors
    is_papers = all(f.is_affine and type(f.shock) in (NIG, Gaussian) for f in factors)
    return "gaussian" if is_papers else "nig"


def pricing_exposures(market: Market, ticker: str, method: str) -> Exposures:
    """The ticker's factors under the pricing measure, with its loadings.

    The paper's method, `as_printed`, keeps only the asset's own factor.
    """
    if method not in METHODS:
        raise InputError(f"Unknown method {method!r}. Choose from: {', '.join(METHODS)}.")
    exposures = [(factor.risk_neutral(), c) for factor, c in market.exposures(ticker)]
    return exposures[-1:] if method == "as_printed" else exposures


def check_exposures(exposures: Exposures, own_shocks: bool) -> None:
    """Refuse a closed form where there is none, and warn of a variance that does not revert."""
    if not (own_shocks or all(factor.is_affine for factor, _ in exposures)):
        raise InputError(
            "The methods 'gaussian' and 'as_printed' are closed forms for Heston and Nandi's "
            "variance without earnings days, which this model does not have. Use method='nig', "
            "which prices any model under its own shocks, or fit MHNGarch with its defaults."
        )
    if growth := explosion(max((factor for factor, _ in exposures), key=lambda f: f.persistence)):
        message = f"Under the pricing measure {growth}; treat long maturities with caution."
        warn([Note("explosive", "", message)], ExplosiveVarianceWarning)


def checked_grid(spot: float, strikes: ArrayLike, days: ArrayLike) -> tuple[Floats, list[int]]:
    """The distinct strikes and maturities, ascending."""
    levels = np.unique(np.asarray(strikes, dtype=float))
    maturities = np.unique(np.asarray(days, dtype=float))
    if not (len(levels) and np.all(np.isfinite(levels) & (levels > 0)) and 0 < spot < np.inf):
        raise InputError("Give a positive spot and at least one strike, all positive.")
    if not (len(maturities) and np.all((maturities >= 1) & (maturities % 1 == 0))):
        raise InputError("Give maturities as whole numbers of trading days, at least 1.")
    require_options(len(levels), len(maturities), maturities[-1])
    return levels, [int(maturity) for maturity in maturities]


def option_surface(
    market: Market,
    ticker: str,
    spot: float,
    strikes: ArrayLike,
    days: ArrayLike,
    method: str = "gaussian",
    simulation: object = None,
    dividend_yield: float = 0.0,
    dividends: CashDividends = NO_DIVIDENDS,
) -> dict[str, Floats]:
    """Columns with one entry for each maturity and strike, both ascending.

    `dividend_yield` is annual and continuous, and comes on top of any cash `dividends`.
    `std_error` is the numerical error of both prices. `delta` is the call's; the put's is less by
    exp(-yield x years). Delta and gamma hold the variances fixed. `simulation` has no effect.
    """
    levels, maturities = checked_grid(spot, strikes, days)
    terms = model_terms(market, spot, maturities, dividend_yield, dividends)
    return surface_columns(
        pricing_exposures(market, ticker, method), terms, levels, method == "nig"
    )


def forward_values(
    exposures: Exposures, terms: Terms, levels: Floats, own_shocks: bool
) -> tuple[Floats, float]:
    """Time value, delta, gamma and error per unit of forward, shape (4, maturities, strikes).

    The second result is the expected share of days on which the volatility is capped.
    """
    if own_shocks:
        strikes = list(levels / terms.forward[:, None])
        smiles, capped = nig_smiles(exposures, terms.days, strikes, seed=terms.seed)
        return np.array([astuple(smile) for smile in smiles]).swapaxes(0, 1), capped
    carry = np.log(terms.forward / terms.spot) / terms.days
    exact = gaussian_values(exposures, terms.days, levels / terms.spot, carry)
    return np.array([*astuple(exact), np.full_like(exact.delta, ACCURACY)]), 0.0


def surface_columns(
    exposures: Exposures, terms: Terms, levels: Floats, own_shocks: bool
) -> dict[str, Floats]:
    """The columns of `option_surface`, under the factors' `own_shocks` or under Gaussian ones."""
    check_exposures(exposures, own_shocks)
    life, strike = np.meshgrid(terms.days, levels, indexing="ij")
    forward, escrowed = terms.forward[:, None], terms.escrowed[:, None]
    over_forward = strike / forward
    (value, delta, gamma, error), capped = forward_values(exposures, terms, levels, own_shocks)
    if not any(factor.is_declared for factor, _ in exposures):
        warn(limit_notes(error.max(), capped, terms.days[-1], exposures=exposures), FitWarning)

    annualise = np.sqrt(terms.days_per_year / life)
    deviation = black_scholes.implied_deviation(over_forward, value)
    with np.errstate(divide="ignore", over="ignore"):
        vol_error = error / black_scholes.vega(over_forward, deviation) * annualise
    pinned_down = (vol_error <= LARGEST_VOL_ERROR) & (value > np.maximum(3 * error, 10 * ACCURACY))
    # What the asset at expiry is worth today.
    prepaid = forward * terms.discount[:, None]
    columns = {
        "spot": np.full_like(value, terms.spot),
        "strike": strike,
        "days": life,
        "call": prepaid * (value + np.maximum(1 - over_forward, 0)),
        "put": prepaid * (value + np.maximum(over_forward - 1, 0)),
        "implied_vol": np.where(pinned_down, deviation * annualise, np.nan),
        "std_error": prepaid * error * own_shocks,
        "implied_vol_error": np.where(pinned_down, vol_error if own_shocks else 0.0, np.nan),
        "delta": delta * prepaid / escrowed,
        "gamma": gamma * prepaid / escrowed**2,
    }
    return {name: column.ravel() for name, column in columns.items()}


def explosion(factor: Factor) -> str:
    """Why the variance of a pricing measure's factor does not revert; empty if it does."""
    if not factor.persistence >= 1:
        return ""
    model = factor.recursion
    formula, limit = model.persistence_formula.format(theta="theta*"), model.growth_limit
    return f"{formula} is {factor.persistence:.5f}, so the expected variance grows {limit}"


def limit_notes(
    error: float,
    capped_share: float,
    days: int,
    ticker: str = "",
    exposures: Exposures | None = None,
) -> list[Note]:
    """Warnings for grid prices whose `error`, per unit of forward, or capped share is large."""
    notes = []
    if not error <= PROMISED_ERROR:
        message = (
            f"On the finest grid NIG prices still have errors of up to {error:.0e} of spot, "
            f"above the usual {PROMISED_ERROR:.0e}, because the tails are so heavy."
        )
        notes.append(Note("price_accuracy", ticker, message))
    has_ceiling = exposures and all(f.recursion.ceiling < np.inf for f, _ in exposures)
    if capped_share * days > (_UNDER_A_CEILING if has_ceiling else _NOTABLE_CAPPING):
        message = (
            f"On a share of {capped_share:.0e} of the days the volatility is capped, because the "
            "NIG's mean return would be infinite."
        )
        notes.append(Note("capped_volatility", ticker, message))
    return notes
