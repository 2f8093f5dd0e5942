"""What a fit estimates: a variance model, a law of shocks, and a restriction or none.

Files and arguments name a specification by a string, and this is where those are read.
"""

from dataclasses import dataclass, replace

from mhngarch.errors import InputError
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.model.variances.general import LinearVariance, VarianceModel
from mhngarch.model.variances.heston_nandi import HestonNandi
from mhngarch.model.variances.ngarch import Ngarch
from mhngarch.model.variances.robust_ngarch import RobustNgarch

VARIANCE_MODELS: dict[str, type[LinearVariance]] = {m.key: m for m in (HestonNandi, Ngarch)}
_BY_POWER = {model.fixed_power: model for model in VARIANCE_MODELS.values()}


def variance_of_power(power: float) -> type[VarianceModel]:
    """The variance model that a stored `power` means; between 0 and 1, the general one."""
    return _BY_POWER.get(power, VarianceModel)


@dataclass(frozen=True)
class Specification:
    """A variance model, a law of shocks, and whether the affine restriction holds.

    `restricted` ties a stock's lam_cross to the index's premium, as prices and weights need.
    """

    variance: type[LinearVariance] = HestonNandi
    shock: type[NIG] | type[Gaussian] = NIG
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

    @property
    def robust(self) -> bool:
        """Whether the variance is the robust NGARCH, with priors and a bound on news."""
        return self.variance is RobustNgarch

    @property
    def name(self) -> str:
        """Its name in files. The robust NGARCH shares the plain one's, and adds a `news_bound`."""
        plain = replace(self, variance=VARIANCE_MODELS[self.variance.key])
        return next(name for name, named in _NAMED.items() if named == plain)


_NAMED = {
    "free": Specification(restricted=False),
    "affine": Specification(),
    "gaussian": Specification(shock=Gaussian),
    "ngarch": Specification(Ngarch),
    "ngarch_gaussian": Specification(Ngarch, Gaussian),
}
