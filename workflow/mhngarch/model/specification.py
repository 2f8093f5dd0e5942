"""What a fit estimates: a variance model, a law of shocks, and a restriction or none.

This is the registry of the package's own, and the one place where their names are read.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any, TypeVar

from mhngarch.errors import InputError
from mhngarch.model.declaration import Declaration, Parameter
from mhngarch.model.laws import ShockLaw, require_standardised
from mhngarch.model.shocks import NIG, Gaussian, shock_of, stored_tails
from mhngarch.model.variances.base import VarianceModel
from mhngarch.model.variances.general import LinearVariance, PowerVariance
from mhngarch.model.variances.heston_nandi import HestonNandi
from mhngarch.model.variances.ngarch import Ngarch
from mhngarch.model.variances.robust_ngarch import RobustNgarch

VARIANCE_MODELS: dict[str, type[LinearVariance]] = {m.key: m for m in (HestonNandi, Ngarch)}
SHOCK_LAWS: dict[str, type[ShockLaw]] = {law.key: law for law in (NIG, Gaussian)}
_BY_POWER = {model.fixed_power: model for model in VARIANCE_MODELS.values()}
_LOADINGS = {"a": Parameter(0.0), "lam_cross": Parameter(0.0, unit=-1)}
# Four years hold only 16 earnings days, so log(jump^2 / variance) has this normal prior.
JUMP_PRIOR = math.log(10), 0.75
_JUMP = Parameter(
    math.sqrt(10), math.exp(-1.5), math.exp(4), 1, True, (JUMP_PRIOR[0] / 2, JUMP_PRIOR[1] / 2)
)
# Tables of parameters have these columns too.
_RESERVED = {*_LOADINGS, "jump", "next_variance", "shrunk_lam", "news_bound"}
Declared = TypeVar("Declared", bound=Declaration)


def variance_of_power(power: float) -> type[PowerVariance]:
    """The variance model that a stored `power` means; between 0 and 1, the general one."""
    return _BY_POWER.get(power, PowerVariance)


def _declared(
    argument: str, given: Any, base: type[Declared], own: Mapping[str, type[Declared]]
) -> type[Declared]:
    """The class that an argument names: by its key, as itself, or by an instance without values."""
    kind = own.get(given) if isinstance(given, str) else given
    kind = kind if isinstance(kind, type) else type(kind)
    if not issubclass(kind, base):
        raise InputError(
            f"`{argument}` must be one of {', '.join(map(repr, own))}, or a subclass of "
            f"mhngarch.{base.__name__}; got {given!r}."
        )
    if isinstance(given, base) and vars(given):
        raise InputError(
            f"`{argument}` has values for {', '.join(vars(given))}. Pass the class {kind.__name__} "
            "itself, hold parameters with `fixed`, and make any setting an attribute of the class."
        )
    if kind in (*own.values(), RobustNgarch):
        return kind
    if issubclass(kind, (PowerVariance, NIG, Gaussian)) or kind.key in own:
        raise InputError(
            f"{kind.__name__} extends one of the package's models, or has its key. Subclass "
            f"mhngarch.{base.__name__} directly, under a name of its own."
        )
    declared = kind.parameters
    if not (isinstance(declared, Mapping) and all(type(p) is Parameter for p in declared.values())):
        raise InputError(f"{kind.key}.parameters must be a dict of mhngarch.Parameter by name.")
    if taken := [name for name in declared if name in _RESERVED or hasattr(kind, name)]:
        raise InputError(f"{kind.key} cannot name a parameter {taken[0]!r}. Rename it.")
    return kind


@dataclass(frozen=True)
class Specification:
    """A variance model, a law of shocks, and whether the affine restriction holds.

    `restricted` ties a stock's lam_cross to the index's premium, as prices and weights need.
    """

    variance: type[VarianceModel] = HestonNandi
    shock: type[ShockLaw] = NIG
    restricted: bool = True

    @staticmethod
    def of(name: "str | Specification", robust: bool = False) -> "Specification":
        """Read a name such as "affine". `robust` swaps NGARCH for its robust form."""
        named = _NAMED.get(name) if isinstance(name, str) else name
        if not isinstance(named, Specification):
            raise InputError(f"Unknown specification {name!r}. Choose from: {', '.join(_NAMED)}.")
        if robust and named.variance is Ngarch:
            return replace(named, variance=RobustNgarch)
        return named

    @staticmethod
    def for_variance(key: str, robust: bool = False) -> "Specification":
        """The specification that forecasts and prices with the variance "hn" or "ngarch"."""
        return Specification.of(Specification(VARIANCE_MODELS[key]), robust)

    @staticmethod
    def of_factor(factor: Any) -> "Specification":
        """The variance model and the law of a factor, with the restriction."""
        variance, law = type(factor.recursion), type(factor.shock)
        if not (isinstance(factor.shock, ShockLaw) and not factor.shock.is_builtin):
            law = type(shock_of(*stored_tails(factor.shock)))
        if factor.news_bound:
            variance = RobustNgarch.bounded_at(factor.news_bound.size)
        return Specification(variance, law)

    def using(self, variance: Any = None, shocks: Any = None) -> "Specification":
        """This one with another variance model or law: a key, a class, or its empty instance.

        Raises InputError if a user's declaration is incomplete or inconsistent.
        """
        # Imported here, so that reading a stored model needs no numba.
        from mhngarch.model.kernel import kernel_of

        model, law = self.variance, self.shock
        if variance is not None:
            model = _declared("variance", variance, VarianceModel, VARIANCE_MODELS)
        if shocks is not None:
            law = _declared("shocks", shocks, ShockLaw, SHOCK_LAWS)
        if both := sorted(model.parameters.keys() & law.parameters.keys()):
            raise InputError(f"{model.key} and {law.key} both have {both[0]!r}. Rename one.")
        if not model.is_builtin:
            if unknown := {name for start in model.starts for name in start} - {*model.parameters}:
                raise InputError(f"{model.key}.starts has no parameter {min(unknown)!r}.")
            kernel_of(model)
        if not law.is_builtin:
            require_standardised(law(**{name: p.start for name, p in law.parameters.items()}))
        return replace(self, variance=model, shock=law)

    @property
    def robust(self) -> bool:
        """Whether the variance is the robust NGARCH, with priors and a bound on news."""
        return issubclass(self.variance, RobustNgarch)

    @property
    def is_builtin(self) -> bool:
        """Whether both the variance model and the law are the package's own."""
        return self.variance.is_builtin and self.shock.is_builtin

    @property
    def name(self) -> str:
        """Its name in files. The robust NGARCH shares the plain one's, and adds a `news_bound`."""
        plain = replace(self, variance=Ngarch) if self.robust else self
        joined = f"{self.variance.key if self.restricted else 'free'}+{self.shock.key}"
        return next((name for name, named in _NAMED.items() if named == plain), joined)

    @property
    def has_priors(self) -> bool:
        """Whether any parameter but the jump has a prior."""
        declared = [*self.variance.parameters.values(), *self.shock.parameters.values()]
        return bool(self.variance.priors(self.shock.key, True) or any(p.prior for p in declared))

    @property
    def shared_parameters(self) -> dict[str, Parameter]:
        """The parameters that follow the variance model's: the loadings, the law's and the jump."""
        return {**_LOADINGS, **self.shock.parameters, "jump": _JUMP}

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every parameter, in the order of the likelihood's vector."""
        return (*self.variance.parameters, *self.shared_parameters)

    def require_fixed(self, fixed: Mapping[str, float]) -> None:
        """Refuse to hold what is no parameter of this model, or at a value that it cannot have."""
        known = {**self.variance.parameters, **self.shared_parameters}
        if self.restricted:
            del known["lam_cross"]
        for name, value in fixed.items():
            if name not in known:
                raise InputError(
                    f"`fixed` has no parameter {name!r} to hold. Choose from: {', '.join(known)}."
                )
            lower, upper = (own := known[name]).lower, own.upper
            if own.unit:
                # Only the sign of such a bound is free of the data's scale.
                lower = min(lower, 1e-300) if lower >= 0 else -math.inf
                upper = 0 if upper <= 0 else math.inf
            if not (isinstance(value, Real) and math.isfinite(value) and lower <= value <= upper):
                least = "above 0" if 0 < lower < 1e-9 else f"from {lower:g}"
                raise InputError(
                    f"`fixed` needs a number {least} to {upper:g} for {name}; got {value!r}."
                )


_NAMED = {
    "free": Specification(restricted=False),
    "affine": Specification(),
    "gaussian": Specification(shock=Gaussian),
    "ngarch": Specification(Ngarch),
    "ngarch_gaussian": Specification(Ngarch, Gaussian),
}
