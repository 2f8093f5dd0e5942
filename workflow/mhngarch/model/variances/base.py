"""The declaration of a variance model. Everything else asks it, and not which model it is."""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any, ClassVar, Self

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import FitError
from mhngarch.model.declaration import Declaration, Parameter
from mhngarch.model.laws import quadrature

Numbers = Floats | float
# A state's variables: numbers, or arrays of one shape.
State = Sequence[Any] | Floats


class VarianceModel(Declaration):
    """A variance recursion. Subclass it to fit your own.

        excess log return = mean(h) + sqrt(h) z        h = variance(state)        state' =
        step(state, z)

    Declare `parameters`, `start`, `mean` and `step`; the values are attributes of `self`. Write
    them as for NumPy arrays, with np.where for `if`. They are differentiated and compiled for you.

    Examples
    --------
    >>> class Garch(mhngarch.VarianceModel):
    ...     parameters = {
    ...         "omega": mhngarch.Parameter(0.05, 1e-6, 2, unit=2),
    ...         "alpha": mhngarch.Parameter(0.05, 0, 1),
    ...         "beta": mhngarch.Parameter(0.9, 0, 1),
    ...     }
    ...
    ...     @property
    ...     def persistence(self):
    ...         return self.alpha + self.beta
    ...
    ...     def start(self):
    ...         return (self.omega / (1 - self.persistence),)
    ...
    ...     def mean(self, variance):
    ...         return 0.0
    ...
    ...     def step(self, state, z):
    ...         (h,) = state
    ...         return (self.omega + (self.alpha * z**2 + self.beta) * h,)
    >>> print(Garch(omega=0.25, alpha=0.125, beta=0.75).step((1.0,), 2.0))
    (1.5,)

    References
    ----------
    Bollerslev (1986), Generalized autoregressive conditional heteroskedasticity, Journal of
    Econometrics 31.
    """

    # One search runs from each, with these in place of the parameters' own starts.
    starts: ClassVar[Sequence[Mapping[str, float]]] = ({},)
    # Its name in text, and in the `model` column of tables; by default its `key`.
    family: ClassVar[str]
    table_key: ClassVar[str]

    # The rest differs only among the package's own models.
    is_builtin: ClassVar[bool] = False
    # Whether the closed forms for option prices and CRRA weights hold.
    is_affine: ClassVar[bool] = False
    # Whether a stock's lam_cross is a parameter, and whether forecasts shrink premia by default.
    has_lam_cross: ClassVar[bool] = False
    shrinks_premia: ClassVar[bool] = True
    # Whether most starts reach the same maximum, and whether priors leave only one, which is round.
    starts_agree: ClassVar[bool] = True
    one_maximum: ClassVar[bool] = False
    # Whether the bounds of its `coordinates` keep the persistence under the cap.
    bounds_persistence: ClassVar[bool] = False
    ceiling: ClassVar[float] = math.inf
    # What stored parameters say of one of the package's models: its power, and its bound on news.
    fixed_power: ClassVar[float] = math.nan
    news_bound: ClassVar[float] = 0.0
    # The lam at which risk earns nothing.
    neutral_lam: ClassVar[float] = 0.0
    # Pieces of warnings; {theta} is the name of theta under the measure in question.
    persistence_formula: ClassVar[str] = "the persistence"
    growth_limit: ClassVar[str] = "without limit"
    lag_remedy: ClassVar[str] = "Allow a margin for that."

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if not cls.is_builtin:
            cls.family = vars(cls).get("family", cls.key)
            cls.table_key = vars(cls).get("table_key", cls.key)

    def start(self) -> tuple[Any, ...]:
        """The state on the first day: usually the long-run one."""
        raise TypeError("it has no `start`")

    def variance(self, state: State) -> Any:
        """The day's variance h; by default the state's first variable."""
        return state[0]

    def mean(self, variance: Any) -> Any:
        """The expected log return over cash on a day with this variance."""
        raise TypeError("it has no `mean`")

    def step(self, state: State, z: Any) -> tuple[Any, ...]:
        """The next day's state, after the shock z."""
        raise TypeError("it has no `step`")

    def unseen_step(self, state: State) -> tuple[Any, ...]:
        """The next state after a day without a price; by default the mean for shocks of 1 and -1.

        That is the expected state if the step is quadratic in z.
        """
        pairs = zip(self.step(state, 1.0), self.step(state, -1.0), strict=True)
        return tuple((up + down) / 2 for up, down in pairs)

    def expectations(self, z: Any) -> dict[str, Any]:
        """Functions of the shock, whose means under the law become attributes of these names."""
        return {}

    @property
    def persistence(self) -> Any:
        """The share of a high variance that lasts a day. A fit holds it under `max_persistence`."""
        return math.nan

    @property
    def constraints(self) -> dict[str, Any]:
        """What a fit must keep at 0 or above, each under the words that report it as binding."""
        return {}

    def with_expectations(self, means: Mapping[str, Any]) -> Self:
        """A copy that has these means of its `expectations`."""
        other = copy(self)
        vars(other).update(means)
        return other

    def under(self, shock: Any) -> Self:
        """A copy whose `expectations` are those under this law of shocks."""
        if not self.expectations(np.ones(1)):
            return self
        z, chances = quadrature(shock)
        means = {name: float(np.sum(chances * own)) for name, own in self.expectations(z).items()}
        return self.with_expectations(means)

    @classmethod
    def stacked(cls, models: Sequence[Any]) -> "VarianceModel":
        """One object that steps all these models at once, along the last axis."""
        return cls().with_expectations(
            {name: np.array([vars(model)[name] for model in models]) for name in vars(models[0])}
        )

    def checked_step(self, state: State, z: Any, day: int) -> tuple[Any, ...]:
        """`step` on simulated paths, with an error if the variance of that coming `day` is bad."""
        with np.errstate(all="ignore"):
            following = self.step(state, z)
            variance = np.asarray(self.variance(following))
        if not (variance.min() > 0 and variance.max() < math.inf):
            worst = variance.max() if variance.min() > 0 else variance.min()
            raise FitError(
                f"On a simulated path, {self.key} gives a variance of {worst:.3g} for day {day} "
                "ahead. Keep its `step` positive and finite, as with np.maximum and np.minimum."
            )
        return following

    def price_of_risk(self, premium: Numbers, volatility: Floats, shrunk: Any = True) -> Floats:
        """The expected simple return over cash for each unit of volatility.

        It is the `premium` where that is `shrunk`, and else what `mean` implies.
        """
        return np.where(shrunk, premium, self.mean(volatility**2) / volatility + volatility / 2)

    @staticmethod
    def variance_slope(loading: Any, fitted: Any) -> Any:
        """The expected log return per unit of this factor's variance, for an asset's loading.

        Here it is the convexity term alone. Only Heston and Nandi's model has a `fitted` one.
        """
        return -loading * loading / 2

    def muted_news(self, states: Floats) -> Floats:
        """The size of each shock behind the variances `states`, if a bound mutes such shocks."""
        return np.zeros(0)

    @classmethod
    def coordinates(cls, max_persistence: float) -> Mapping[str, Parameter]:
        """What the search moves, one for each parameter; by default the parameters themselves."""
        return cls.parameters

    @staticmethod
    def from_coordinates(*coordinates: Any) -> tuple[Any, ...]:
        """The parameters at these values of the `coordinates`."""
        return coordinates

    def to_coordinates(self) -> tuple[float, ...]:
        """The inverse of `from_coordinates`."""
        return tuple(self.values.values())

    @classmethod
    def priors(cls, law: str, is_index: bool) -> Mapping[str, tuple[float, float]]:
        """Priors that depend on the key of the `law` or on the series, by coordinate."""
        return {}
