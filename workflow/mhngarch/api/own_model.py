"""Read the arguments that choose a model: `variance`, `shocks` and `fixed`."""

import hashlib
import sys
import traceback
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

import pandas as pd

from mhngarch.api import arguments
from mhngarch.errors import InputError, file_errors
from mhngarch.model.laws import ShockLaw
from mhngarch.model.specification import Specification
from mhngarch.model.variances.base import VarianceModel
from mhngarch.output.notes import listing
from mhngarch.portfolio.weights import require_known

Variance: TypeAlias = str | VarianceModel | type[VarianceModel] | None
Shocks: TypeAlias = str | ShockLaw | type[ShockLaw] | None
Fixed: TypeAlias = Mapping[str, float | Mapping[str, float]] | None


def _module(file: Path) -> ModuleType:
    """Run a user's file, once for each content that it has had."""
    with file_errors(f"Cannot read the model's file {file}", "Check the path."):
        source = file.read_bytes()
    name = f"own_model_{hashlib.sha256(source).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(file)
        try:
            exec(compile(source, file, "exec"), vars(module))
        except Exception as error:
            del sys.modules[name]
            lines = [f.lineno for f in traceback.extract_tb(error.__traceback__)[1:]]
            where = f"{file}, line {lines[0]}," if lines else file
            raise InputError(f"{where} fails with {error!r}. Correct it.") from error
    return sys.modules[name]


def declared(given: Any) -> Any:
    """The class that the text "file.py:Class" names. Anything else is left as it is."""
    if not (isinstance(given, str) and ".py" in given):
        return given
    file, _, name = given.rpartition(":")
    if not file.endswith(".py"):
        raise InputError(f"{given!r} must name a file and a class in it, as in 'gjr.py:GJR'.")
    names = vars(_module(Path(file).expanduser()))
    if name not in names:
        classes = [
            key for key, own in names.items() if getattr(own, "__module__", "") == names["__name__"]
        ]
        raise InputError(f"{file} has no class {name!r}. It has: {listing(classes) or 'none'}.")
    return names[name]


def chosen_model(specification: str, variance: Variance, shocks: Shocks) -> Specification:
    """Join the three arguments. Only a specification's default variance or law may be replaced."""
    named, usual = Specification.of(specification), Specification()
    model = named.using(declared(variance), declared(shocks))
    for argument, part in (("variance", "variance"), ("shocks", "shock")):
        implied, chosen = getattr(named, part), getattr(model, part)
        if implied not in (chosen, getattr(usual, part)):
            raise InputError(
                f"specification={specification!r} has the {argument} {implied.key!r}, and "
                f"`{argument}` is {chosen.key!r}. Leave one of them out."
            )
    return model


def fixed_by_ticker(
    fixed: Fixed, model: Specification, tickers: Sequence[str]
) -> dict[str, dict[str, float]]:
    """The values at which each ticker's parameters are held. Its own replace those for all."""
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping | pd.Series):
        raise arguments.refusal("fixed", "like {'theta': 0} or {'KO': {'theta': 0}}", fixed)

    def checked(values: Mapping[str, Any]) -> dict[str, float]:
        if unknown := [name for name in values if name not in model.names]:
            raise InputError(
                f"`fixed` names {unknown[0]!r}, which is no parameter of this model. "
                f"Choose from: {', '.join(model.names)}."
            )
        numbers = {name: arguments.number(f"fixed[{name!r}]", own) for name, own in values.items()}
        model.require_fixed(numbers)
        return numbers

    each = {key: own for key, own in fixed.items() if isinstance(own, Mapping | pd.Series)}
    shared = checked({name: value for name, value in fixed.items() if name not in each})
    each = {str(ticker): checked(dict(own)) for ticker, own in each.items()}
    require_known("fixed", each, tickers)
    if each.get(tickers[0], {}).keys() & {"a", "lam_cross"}:
        raise InputError(f"{tickers[0]} is the index, so `fixed` can hold no loading of it.")
    return {ticker: held for ticker in tickers if (held := {**shared, **each.get(ticker, {})})}
