"""What variance models and laws of shocks share: named parameters, and instances that hold them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from mhngarch.errors import InputError

# For a lower and an upper bound: its description, and the parameters that it pins.
BoundMeanings = tuple[tuple[str, tuple[str, ...]], ...]


@dataclass(frozen=True)
class Parameter:
    """One parameter of a variance model or of a law of shocks.

    Parameters
    ----------
    start, lower, upper : float
        Where the search starts, and its bounds.
    unit : float
        Those three are in units of the series' daily standard deviation to this power: 2 for a
        variance, 1 for a return, and 0 for a pure number.
    log : bool
        Whether to search on the logarithm, as suits a parameter that spans orders of magnitude.
    prior : (float, float), optional
        The mean and deviation of a normal prior on what is searched: the parameter in its `unit`,
        or the logarithm of that.

    Examples
    --------
    >>> omega = mhngarch.Parameter(0.05, lower=1e-6, upper=2, unit=2)
    >>> omega.start, omega.prior
    (0.05, None)
    """

    start: float
    lower: float = -math.inf
    upper: float = math.inf
    unit: float = 0.0
    log: bool = False
    prior: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        inside = self.lower <= self.start <= self.upper and math.isfinite(self.start)
        if not (inside and self.lower < self.upper):
            raise InputError(
                f"A Parameter takes its start, and then a lower and an upper bound; got {self}."
            )
        if self.log and not self.lower > 0:
            raise InputError(f"A Parameter with log=True needs a lower bound above 0; got {self}.")
        if self.prior is not None and not (len(self.prior) == 2 and self.prior[1] > 0):
            raise InputError(f"A prior is a mean and a positive deviation; got {self.prior}.")


def searched(parameter: Parameter, value: float) -> float:
    """A value in the parameter's `unit`, as the search sees it."""
    if not parameter.log:
        return value
    return math.log(value) if value > 0 else -math.inf


def plain_bound_meanings(parameter: Parameter, name: str) -> BoundMeanings:
    """How a fit reports each of a parameter's two bounds."""
    bounds = (parameter.lower, "floor"), (parameter.upper, "cap")
    return tuple(
        (f"{name} at its {side}" if bound else f"{name} = 0", (name,)) for bound, side in bounds
    )


class Declaration:
    """The class declares `parameters`, and an instance has their values as attributes."""

    parameters: ClassVar[Mapping[str, Parameter]] = {}
    # Its name in tables and files; by default the class's.
    key: ClassVar[str]
    # Descriptions to replace those of `plain_bound_meanings`.
    bound_meanings: ClassVar[Mapping[str, BoundMeanings]] = {}

    def __init_subclass__(cls) -> None:
        if "key" not in vars(cls):
            cls.key = cls.__name__

    def __init__(self, **values: Any) -> None:
        if values and values.keys() != self.parameters.keys():
            raise InputError(
                f"{self.key} takes all of its parameters or none: {', '.join(self.parameters)}; "
                f"got {', '.join(values)}. To hold some in a fit, use `fixed`."
            )
        vars(self).update(values)

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    @classmethod
    def with_values(cls, values: Mapping[str, Any]) -> Self:
        """An instance whose parameters are taken from `values`, which may hold others too."""
        return cls(**{name: values[name] for name in cls.parameters})

    @property
    def values(self) -> dict[str, Any]:
        """The parameters by name; none if this instance only stands for its class."""
        return {name: vars(self)[name] for name in self.parameters if name in vars(self)}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.values == self.values

    def __hash__(self) -> int:
        return hash((type(self), *self.values.values()))

    def __repr__(self) -> str:
        return f"{self.key}({', '.join(f'{k}={v!r}' for k, v in self.values.items())})"
