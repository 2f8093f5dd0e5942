"""How a file names a user's own variance model and law. It holds no code, and runs none."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mhngarch.errors import InputError
from mhngarch.model.factor import Factor
from mhngarch.model.parameters import factor_of, parameter_values
from mhngarch.model.specification import SHOCK_LAWS, VARIANCE_MODELS, Specification
from mhngarch.model.variances.robust_ngarch import RobustNgarch

_PROBES = np.array([-4.0, -1.0, -0.25, 0.25, 1.0, 4.0])


def _behaviour(factor: Factor) -> list[float]:
    """Some values of the model and of the law, which show whether their code has changed."""
    model = factor.recursion
    start = model.start()
    following = [model.variance(model.step(model.step(start, z), z)) for z in _PROBES]
    return [*map(float, [model.mean(following[0]), *following, *factor.shock.logpdf(_PROBES)])]


def own_model_to_json(factor: Factor) -> dict[str, Any]:
    """The key `own_model`, given the index's factor; nothing for one of the package's models."""
    if not factor.is_declared:
        return {}
    model = Specification.of_factor(factor)
    named = {"variance": model.variance.key, "shocks": model.shock.key}
    known = {"values": parameter_values(factor), "behaviour": _behaviour(factor)}
    return {"own_model": named | {"news_bound": model.variance.news_bound} | known}


def own_model_from_json(
    stored: Mapping[str, Any], name: object, variance: Any = None, shocks: Any = None
) -> Specification | None:
    """The model that a document names, from the classes that the user hands over."""
    if not (own := stored.get("own_model")):
        if variance or shocks:
            raise InputError(
                f"{name} holds no model of your own. Leave `variance` and `shocks` out."
            )
        return None
    given = {"variance": variance, "shocks": shocks}
    needed = [part for part in given if own[part] not in (*VARIANCE_MODELS, *SHOCK_LAWS)]
    if any(given[part] is None for part in needed):
        classes = ", ".join(f"{part}={own[part]}" for part in needed)
        raise InputError(
            f"{name} holds a model of your own, and a file runs no code. Hand over its classes: "
            f"mhngarch.load(path, {classes}), or --{needed[0]} FILE.py:CLASS."
        )
    model = Specification().using(variance or own["variance"], shocks or own["shocks"])
    for part, declared in (("variance", model.variance), ("shocks", model.shock)):
        if declared.key != own[part]:
            raise InputError(f"{name} has the {part} {own[part]}, and not {declared.key}.")
    if own["news_bound"]:
        model = replace(model, variance=RobustNgarch.bounded_at(own["news_bound"]))
    is_same = set(model.names) == set(own["values"])
    behaviour = _behaviour(factor_of(model, own["values"])) if is_same else np.inf
    if not np.allclose(behaviour, own["behaviour"], rtol=1e-8, atol=0, equal_nan=True):
        raise InputError(
            f"The code of {model.name} has changed since {name} was saved. Use the earlier code, "
            "or fit again."
        )
    return model
