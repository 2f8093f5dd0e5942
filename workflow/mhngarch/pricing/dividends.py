"""One stock's coming cash dividends, and the forward that they leave.

The model is the escrowed one: what moves at random is the spot less the present value of the
dividends that go ex within the option's life.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mhngarch.arrays import TRADING_DAYS, Floats

# In years. An ex-date on the day of expiry counts, however the option's life was rounded.
SAME_TIME = 1e-9


@dataclass(frozen=True)
class CashDividends:
    """Amounts a share, and the trading days until each goes ex: 1 is the next session.

    The methods take times in years, and rates and yields that are annual, continuous and decimal.
    Their arguments broadcast. The value is false if it holds no dividend.
    """

    days: tuple[int, ...] = ()
    amounts: tuple[float, ...] = ()
    days_per_year: float = TRADING_DAYS

    def __post_init__(self) -> None:
        pairs = sorted(zip(self.days, self.amounts, strict=True))
        object.__setattr__(self, "days", tuple(int(day) for day, _ in pairs))
        object.__setattr__(self, "amounts", tuple(float(amount) for _, amount in pairs))

    def __bool__(self) -> bool:
        return bool(self.days)

    @property
    def years(self) -> Floats:
        """The time to each ex-date."""
        return np.array(self.days) / self.days_per_year

    def later(self, days: int) -> "CashDividends":
        """The dividends that are still to come after this many trading days, counted from then."""
        left = tuple(day - days for day in self.days if day > days)
        return CashDividends(left, self.amounts[len(self.days) - len(left) :], self.days_per_year)

    def paid_within(self, days: int) -> float:
        """The sum of the dividends that go ex in the next `days` trading days."""
        return sum(self.amounts[: np.searchsorted(self.days, days, "right")], 0.0)

    def discounted(self, years: ArrayLike, growth: ArrayLike) -> Floats:
        """Each dividend's value today, along a new last axis; 0 if it goes ex after `years`."""
        within = self.years <= np.asarray(years)[..., None] + SAME_TIME
        return within * np.array(self.amounts) * np.exp(-np.asarray(growth)[..., None] * self.years)

    def present_value(
        self, years: ArrayLike, rate: ArrayLike, dividend_yield: ArrayLike = 0.0
    ) -> Floats:
        """The part of the spot that the dividends up to `years` make up."""
        return self.discounted(years, np.subtract(rate, dividend_yield)).sum(axis=-1)

    def forward(
        self, spot: ArrayLike, years: ArrayLike, rate: ArrayLike, dividend_yield: ArrayLike = 0.0
    ) -> Floats:
        """The forward price. A steady yield, such as a fee for borrowing, comes on top."""
        growth = np.subtract(rate, dividend_yield)
        return (np.asarray(spot) - self.present_value(years, growth)) * np.exp(growth * years)

    def steady_yield(
        self, spot: ArrayLike, forward: ArrayLike, years: ArrayLike, rate: ArrayLike
    ) -> Floats:
        """The yield that gives this forward together with the cash: the inverse of `forward`."""
        growth = np.log(np.add(forward, self.present_value(years, 0.0)) / np.asarray(spot))
        growth = growth / np.asarray(years, float)
        if self:
            # Imported here because it takes longer than most jobs that price without cash.
            from scipy.optimize import newton

            def log_error(growth: Floats) -> Floats:
                return np.log(np.divide(self.forward(spot, years, growth), forward))

            # The start is exact but for the interest on the dividends.
            growth = newton(log_error, growth, tol=1e-11, disp=False)
        return np.subtract(rate, growth)


NO_DIVIDENDS = CashDividends()
