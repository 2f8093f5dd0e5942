"""Black's values of a list of options on any underlyings, with early exercise and dividends."""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.optimize.elementwise import find_root

from mhngarch.arrays import Floats
from mhngarch.pricing.american import exercise_premium
from mhngarch.pricing.black_scholes import forward_value
from mhngarch.pricing.dividends import NO_DIVIDENDS, CashDividends

# The implied volatilities that a price may have.
LOWEST_VOLATILITY, HIGHEST_VOLATILITY = 1e-3, 10.0
# Of the strike. A crash can leave less than the dividends that were announced.
LEAST_FORWARD = 1e-9
# Steps of the greeks' differences, as shares of the option's deviation and of its volatility.
_SPOT_STEP, _VOLATILITY_STEP = 0.02, 0.01


@dataclass(frozen=True)
class Options:
    """Arrays have a row for each option and one column, so that they broadcast over scenarios.

    `asset` numbers the underlying, in ascending order, and `dividends` are by that number. `side`
    is 1 for a call and -1 for a put, `days` are the trading days left, and `delivers` is false for
    an option that is settled in cash. Rates, yields and volatilities are annual. The methods take
    spots and volatilities of shape (options, scenarios), and give values a share.
    """

    asset: np.ndarray
    side: Floats
    strike: Floats
    days: np.ndarray
    american: np.ndarray
    delivers: np.ndarray
    spot: Floats
    dividend_yield: Floats
    volatility: Floats
    dividends: dict[int, CashDividends]
    rate: float
    days_per_year: float

    def __len__(self) -> int:
        return len(self.asset)

    def __getitem__(self, rows: np.ndarray | slice) -> "Options":
        columns = {field.name: getattr(self, field.name) for field in fields(self)}
        taken = {name: own[rows] for name, own in columns.items() if isinstance(own, np.ndarray)}
        held = np.unique(taken["asset"]).tolist()
        dividends = {asset: self.dividends[asset] for asset in held if asset in self.dividends}
        return replace(self, **taken, dividends=dividends)  # type: ignore[arg-type]

    @property
    def by_asset(self) -> dict[int, slice]:
        """Each underlying's rows."""
        assets, starts, counts = np.unique(self.asset, return_index=True, return_counts=True)
        return dict(zip(assets.tolist(), map(slice, starts, starts + counts), strict=True))

    @property
    def years(self) -> Floats:
        """The time to expiry, in years of trading days."""
        return self.days / self.days_per_year

    def later(self, days: int) -> "Options":
        """The same contracts after this many trading days."""
        dividends = {asset: own.later(days) for asset, own in self.dividends.items()}
        return replace(self, days=self.days - days, dividends=dividends)

    @property
    def growth(self) -> Floats:
        """The factor by which the rate, less the yield, makes the forward exceed the spot."""
        return np.exp((self.rate - self.dividend_yield) * self.years)

    @property
    def discount(self) -> Floats:
        """The discount factor to expiry."""
        return np.exp(-self.rate * self.years)

    @property
    def escrowed(self) -> Floats:
        """Today's value of the cash dividends in each option's life."""
        paid = np.zeros_like(self.strike)
        for asset, own in self.dividends.items():
            rows = self.asset == asset
            paid[rows] = own.present_value(self.years[rows], self.rate, self.dividend_yield[rows])
        return paid

    def forward(self, spot: Floats) -> Floats:
        """The forward price at this spot, net of cash dividends."""
        return np.maximum(spot - self.escrowed, LEAST_FORWARD * self.strike) * self.growth

    @property
    def moneyness(self) -> Floats:
        """How many implied deviations to expiry the strike is above today's forward."""
        deviation = self.volatility * np.sqrt(np.maximum(self.years, 1e-30))
        return np.log(self.strike / self.forward(self.spot)) / deviation

    def intrinsic(self, spot: Floats) -> Floats:
        """What exercise at this spot would pay, a share."""
        return np.maximum(self.side * (spot - self.strike), 0)

    def european(self, spot: Floats, volatility: Floats) -> Floats:
        """Black's value a share, at an annual `volatility`."""
        deviation = volatility * np.sqrt(np.maximum(self.years, 1e-30))
        return self.discount * forward_value(self.side, self.forward(spot), self.strike, deviation)

    def exercise_premium(self, spot: Floats, volatility: Floats) -> Floats:
        """What the right to exercise early adds. It is slow: tens of microseconds a value."""
        terms = np.broadcast_arrays(
            self.side, spot, self.strike, self.years, self.dividend_yield, volatility
        )
        premium, early = np.zeros(terms[0].shape), (self.american & (self.days > 0))[:, 0]
        # All the underlyings without cash dividends are valued at once.
        payer = np.where(np.isin(self.asset, list(self.dividends)), self.asset, -1)[:, 0]
        for asset in np.unique(payer[early]).tolist():
            rows, cash = early & (payer == asset), self.dividends.get(asset, NO_DIVIDENDS)
            side, price, strike, years, paid, vol = (term[rows] for term in terms)
            premium[rows] = exercise_premium(
                side > 0, price, strike, years, self.rate, paid, vol, cash
            )
        return premium

    def value(self, spot: Floats, volatility: Floats) -> Floats:
        """The value a share, with early exercise for the American options."""
        value = self.european(spot, volatility) + self.exercise_premium(spot, volatility)
        return np.maximum(value, self.american * self.intrinsic(spot))

    def implied_volatility(self, prices: Floats, spot: Floats) -> Floats:
        """The volatility at which each option is worth its price, which must be within reach."""

        def excess(log_volatility: Floats, numbers: Floats) -> Floats:
            rows = numbers.astype(int)
            values = self[rows].value(spot[rows], np.exp(log_volatility)[:, None])
            return (values - prices[rows])[:, 0]

        ends, numbers = np.log([LOWEST_VOLATILITY, HIGHEST_VOLATILITY]), np.arange(len(self))
        root = find_root(excess, tuple(ends), args=(numbers,), tolerances={"xatol": 1e-9})
        return np.exp(root.x)[:, None]

    def value_and_greeks(self) -> Floats:
        """Columns of today's value, delta, gamma, vega and theta, in money a share.

        Delta is the amount of the underlying that has the same exposure, at a fixed implied
        volatility. Gamma is its change for a rise of 1% in the spot, and vega is the gain from one
        point of implied volatility. Theta is the gain as one trading day passes and nothing moves
        but for a dividend. An option that expires today has none of them.
        """
        step = _SPOT_STEP * np.clip(self.volatility * np.sqrt(self.years), 1e-3, 1)
        spots = self.spot * (1 + step * [0, 1, -1, 0, 0])
        volatilities = self.volatility * (1 + _VOLATILITY_STEP * np.array([0, 0, 0, 1, -1]))
        value, up, down, wider, narrower = np.hsplit(self.value(spots, volatilities), 5)
        paid = np.zeros_like(self.spot)
        for asset, own in self.dividends.items():
            paid[self.asset == asset] = own.paid_within(1)
        tomorrow = replace(self.later(1), days=np.maximum(self.days - 1, 0))
        greeks = [
            (up - down) / (2 * step),
            (up - 2 * value + down) / step**2 / 100,
            (wider - narrower) / (2 * _VOLATILITY_STEP * self.volatility) / 100,
            tomorrow.value(self.spot - paid, self.volatility) - value,
        ]
        return np.hstack([value, np.hstack(greeks) * (self.days > 0)])
