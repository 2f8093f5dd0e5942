"""Check a desk's settings against their schema, and turn them into a `Desk`."""

import difflib
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd

from mhngarch.api import arguments
from mhngarch.api.prices import price_table
from mhngarch.book.desk import Desk, Limit
from mhngarch.book.risk import WHOLE, Part
from mhngarch.errors import InputError


@cache
def _schema() -> dict[str, Any]:
    import yaml

    return yaml.safe_load((files("mhngarch.api") / "desk.schema.yaml").read_bytes())


def _spelled(value: Any, schema: Mapping[str, Any], place: str = "") -> Any:
    """The value with its keys in the schema's letter case. Unknown keys are refused."""
    if not (schema.get("type") == "object" and isinstance(value, Mapping | pd.Series)):
        return value
    known, result = schema.get("properties", {}), {}
    spellings = {name.casefold(): name for name in known}
    for key, item in value.items():
        name = spellings.get(str(key).casefold(), str(key))
        if not (inner := known.get(name, schema["additionalProperties"])):
            nearest = difflib.get_close_matches(name.casefold(), spellings, n=1)
            hint = f"Did you mean {spellings[nearest[0]]}? " if nearest else ""
            raise InputError(f"Unknown key `{place}{name}`. {hint}Choose from {', '.join(known)}.")
        if name in result:
            raise InputError(f"`{place}{name}` is given twice. Keep one.")
        result[name] = _spelled(item, inner, f"{place}{name}.")
    return result


def validated(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that are given, if they have the keys and the types of the schema."""
    if not (given := {key: value for key, value in settings.items() if value is not None}):
        return {}
    import jsonschema

    spelled = _spelled(given, _schema())
    for error in jsonschema.Draft202012Validator(_schema()).iter_errors(spelled):
        name = ".".join(map(str, error.absolute_path))
        raise arguments.refusal(name, error.schema["description"], error.instance)
    return spelled


def _number(name: str, value: Any, expected: str, low: float, whole: float = 1) -> float:
    """A number, which a file gives as text. A percentage is that share of the `whole`."""
    number = value
    if isinstance(value, str):
        with suppress(ValueError):
            number = float(value.removesuffix("%"))
    if isinstance(number, str) or not low <= number < math.inf:
        raise arguments.refusal(name, expected, value)
    if not str(value).endswith("%"):
        return float(number)
    if math.isnan(whole):
        raise InputError(f"`{name}` is {value}. Give it in money, or give `nav` in money.")
    return number * whole / 100


def scenario_terms(terms: Mapping[str, Any], place: str = "") -> dict[str, Any]:
    """The arguments of a scenario, checked, with its dates and any prices read."""
    checked: dict[str, Any] = {}
    for key, value in terms.items():
        if value is None:
            continue
        if key == "prices":
            checked[key] = price_table(value).prices
        elif key in ("start", "end"):
            checked[key] = arguments.day(place + key, value)
        else:
            checked[key] = arguments.by_ticker(place + key, value)
    return checked


def _scenario(name: str, terms: Mapping[str, Any]) -> dict[str, Any]:
    place, expected = f"scenarios.{name}.", "a decimal such as -0.2, or a percentage"
    moves = {
        key: {t: _number(f"{place}{key}.{t}", x, expected, -math.inf) for t, x in own.items()}
        for key, own in terms.items()
        if key in ("shocks", "vol_shocks")
    }
    return scenario_terms({**terms, **moves}, place)


def _limits(given: Mapping[str, Any], part: Part, place: str, nav: float) -> Iterator[Limit]:
    expected = "money such as 250000, without sign or separators, or a share of `nav` such as 2.5%"
    for key, value in given.items():
        if key in ("groups", "underlyings"):
            for name, own in value.items():
                inner = Part(group=name) if key == "groups" else Part(ticker=name)
                yield from _limits(own, inner, f"{place}{key}.{name}.", nav)
        elif key == "scenarios":
            for name, own in value.items():
                yield Limit(
                    part, "loss", name, _number(f"{place}{key}.{name}", own, expected, 0, nav)
                )
        else:
            yield Limit(part, key, "", _number(place + key, value, expected, 0, nav))


def checked_desk(nav: Any, limits: Any, scenarios: Any) -> Desk:
    """The arguments of `risk` as a `Desk`."""
    settings, money = validated({"nav": nav, "limits": limits, "scenarios": scenarios}), math.nan
    if nav is not None:
        expected = "a positive amount of money, without separators"
        money = _number("nav", nav, expected, math.ulp(0), math.nan)
    named = {name: _scenario(name, own) for name, own in settings.get("scenarios", {}).items()}
    checked = tuple(_limits(settings.get("limits", {}), WHOLE, "limits.", money))
    for limit in checked:
        if limit.measure == "loss" and limit.scenario not in named:
            raise InputError(
                f"`limits` names the scenario {limit.scenario}, which `scenarios` lacks. "
                f"It has {', '.join(named) or 'none'}."
            )
    return Desk(money, checked, named)
