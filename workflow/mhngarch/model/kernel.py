"""Compile a variance model's declaration into a filter and its exact derivatives.

With x the return less its part from the index, over n days of which e hold earnings:

    v = n h + e jump^2        z = (x - n mean(v / n)) / sqrt(v)        l = log f(z) - log(v) / 2

The state then steps with z, and by `unseen_step` on a day with no price. A move across a gap,
n > 1, is no draw of one day's shock, so it adds nothing to l. It does reach the state: whatever the
unseen days cannot explain at two deviations counts as one shock on the last of them.

That day is written once, in `_one_day`. It is recorded with `symbolic`, and its code is put into
the loops below. Machine code is cached under a hash of the result, so it is never out of date.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mhngarch.errors import InputError
from mhngarch.model.jit import compiled_source
from mhngarch.model.symbolic import Expression, gradient, source
from mhngarch.model.variances.base import VarianceModel

# The rows of the data. A day is counted in the likelihood, moved if it has a price, and plain if
# it is counted and has no earnings.
EXCESS, INDEX_VARIANCE, COMMON, SPAN, EARNINGS, ROOT_SPAN, COUNTED, MOVED, PLAIN = range(9)
_ON_PLAIN_DAYS = {SPAN: 1.0, EARNINGS: 0.0, ROOT_SPAN: 1.0, COUNTED: 1.0, MOVED: 1.0}
_ORDINARY_DEVIATIONS = 2.0

# Each row of `vectors` holds one set of parameters, in the order of `Specification.names`. A day
# must wait for the one before it, so the rows go through each day together.
_FORWARD = """
def forward(vectors, moments, data, states, h, z):
    for row in range(len(vectors)):
        {start}
    for day in range(data.shape[1]):
        if data[{PLAIN}, day]:
            for row in range(len(vectors)):
                {plain}
        else:
            for row in range(len(vectors)):
                {other}
"""
# `sum` collects the derivatives in the inputs, and `later` is the derivative of all later days in
# the state. If `out` has room for every day, each is differentiated alone, with these `weights`.
_BACKWARD = """
def backward(vectors, moments, data, states, density, weights, out):
    days, daily = data.shape[1], out.shape[1] > 1
    for row in range(len(vectors)):
        {load}
        {reset}
        for ahead in range(days):
            day = np.uint64(days - 1 - ahead)
            if data[{PLAIN}, day]:
                {plain}
            else:
                {other}
            if daily:
                {store}
                {reset_daily}
        {start}
"""
_INTEGRANDS = """
def integrands(vectors, nodes, out):
    for row in range(len(vectors)):
        for node in range(len(nodes)):
            {body}
"""
# On entry the model's part of each vector holds its coordinates, and of each Jacobian their slopes.
_TO_PARAMETERS = """
def to_parameters(vectors, jacobians):
    for row in range(len(vectors)):
        for column in range(jacobians.shape[2]):
            {slopes}
        {values}
"""


def last_shock(z: Any, span: Any, root_span: Any) -> Any:
    """The one day's shock that stands for a standardised move z over `span` days of a gap."""
    beyond = root_span * abs(z) - _ORDINARY_DEVIATIONS * np.sqrt(span - 1)
    return np.sign(z) * np.maximum(abs(z), beyond)


def _one_day(
    model: VarianceModel, state: tuple[Any, ...], shared: Sequence[Any], day: Sequence[Any]
) -> tuple[Any, Any, list[Any]]:
    """The day's variance v, its shock z and the next state. `day` is a column of the data."""
    a, lam_cross, jump = shared
    span, moved = day[SPAN], day[MOVED]
    variance = span * model.variance(state) + day[EARNINGS] * jump * jump
    own = day[EXCESS] - lam_cross * day[INDEX_VARIANCE] - a * day[COMMON]
    z = (own - span * model.mean(variance / span)) / np.sqrt(variance)
    shock = np.where(span > 1, last_shock(z, span, day[ROOT_SPAN]), z)
    following = model.step(state, shock)
    if not isinstance(following, tuple) or len(following) != len(state):
        raise TypeError("`step` must return a tuple as long as that of `start`, as in (h,)")
    pairs = zip(following, model.unseen_step(state), strict=True)
    return variance, moved * z, [np.where(moved, seen, unseen) for seen, unseen in pairs]


class _Recording:
    """A model whose parameters are expressions, and the source code of each of its functions.

    Its `inputs` are the model's parameters, a, lam_cross, jump and then its `expectations`.
    """

    def __init__(self, declared: type[VarianceModel]) -> None:
        self.known: dict[str, Expression] = {}
        self.count = count = len(declared.parameters)
        self.inputs = [self.read(f"vectors[row, {i}]") for i in (*range(count + 2), -1)]
        model = declared.with_values(dict(zip(declared.parameters, self.inputs, strict=False)))
        self.integrands = model.expectations(self.read("nodes[node]"))
        moments = {name: self.read(f"moments[row, {j}]") for j, name in enumerate(self.integrands)}
        self.inputs += moments.values()
        self.model = model.with_expectations(moments)
        self.start = self.model.start()
        if not (isinstance(self.start, tuple) and self.start):
            raise TypeError("`start` must return a tuple, as in (h,)")
        self.state = tuple(self.read(f"states[row, {i}, day]") for i in range(len(self.start)))

    def read(self, code: str) -> Expression:
        return self.known[code] if code in self.known else Expression(self.known, code)

    def _day(self, plain: bool) -> tuple[list[Any], Any, Any, list[Any]]:
        constants = _ON_PLAIN_DAYS if plain else {}
        day = [constants.get(row, self.read(f"data[{row}, day]")) for row in range(PLAIN)]
        shared = self.inputs[self.count : self.count + 3]
        return day, *_one_day(self.model, self.state, shared, day)

    def _stored(self, state: Sequence[Any], day: str) -> dict[str, Any]:
        stored = {f"states[row, {i}, {day}]": value for i, value in enumerate(state)}
        return stored | {f"h[row, {day}]": self.model.variance(tuple(state))}

    def forward(self) -> str:
        def body(plain: bool) -> str:
            _, _, z, following = self._day(plain)
            return source({"z[row, day]": z, **self._stored(following, "day + 1")}, 4)

        start = source(self._stored(self.start, "0"), 2)
        return _FORWARD.format(start=start, plain=body(True), other=body(False), PLAIN=PLAIN)

    def backward(self) -> str:
        sums = [self.read(f"sum{i}") for i in range(len(self.inputs))]
        later = [self.read(f"later{i}") for i in range(len(self.state))]

        def body(plain: bool) -> str:
            day, variance, z, following = self._day(plain)
            # It has the derivatives of l, given the density's slope in z.
            loglik = self.read("density[row, 1, day]") * z - np.log(variance) / 2
            total = self.read("weight") * day[COUNTED] * loglik + _dot(later, following)
            slopes = gradient(total, [*self.inputs, *self.state])
            added = {own.name: own + slope for own, slope in zip(sums, slopes, strict=False)}
            pairs = zip(later, slopes[len(sums) :], strict=True)
            # Through other names, since one `later` may be computed from another.
            new = {f"new_{own.name}": slope for own, slope in pairs}
            moved = {own.name: self.read(f"new_{own.name}") for own in later}
            return source(added | new | moved, 4)

        reset: dict[str, Any] = {own.name: 0.0 for own in sums}
        reset |= {own.name: self.read(f"weights[{i + 1}]") for i, own in enumerate(later)}
        store = {f"out[row, day, {i}]": own for i, own in enumerate([*sums, *later])}
        through_start = zip(sums, gradient(_dot(later, self.start), self.inputs), strict=True)
        start = {f"out[row, -1, {i}]": own + more for i, (own, more) in enumerate(through_start)}
        # Parameters are read before the loop, so that what depends on them alone is computed once.
        load = {f"input{i}": own for i, own in enumerate(self.inputs)}
        parts = {
            "reset": source(reset, 2),
            "plain": body(True),
            "other": body(False),
            "store": source(store, 4),
            "reset_daily": source(reset, 4),
            "start": source(start, 2),
        }
        text = _BACKWARD.format(load="{load}", PLAIN=PLAIN, **parts)
        for name, own in load.items():
            text = text.replace(own.code, name)
        return text.format(load=source(load | {"weight": self.read("weights[0]")}, 2))

    def integrand_slopes(self) -> str:
        body = {}
        for j, value in enumerate(self.integrands.values()):
            for i, term in enumerate([value, *gradient(value, self.inputs[: self.count])]):
                body[f"out[row, {j}, {i}, node]"] = term
        return _INTEGRANDS.format(body=source(body, 3))

    def to_parameters(self) -> str:
        coordinates = self.inputs[: self.count]
        values = self.model.from_coordinates(*coordinates)
        given = [self.read(f"jacobians[row, {i}, column]") for i in range(self.count)]
        slopes = [_dot(gradient(value, coordinates), given) for value in values]
        return _TO_PARAMETERS.format(
            slopes=source({own.code: new for own, new in zip(given, slopes, strict=True)}, 3),
            values=source({x.code: new for x, new in zip(coordinates, values, strict=True)}, 2),
        )


def _dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return sum(x * y for x, y in zip(left, right, strict=True))


@dataclass(frozen=True)
class Kernel:
    """A variance model's compiled functions, and how many variables and expectations it has."""

    forward: Callable[..., None]
    backward: Callable[..., None]
    integrands: Callable[..., None]
    to_parameters: Callable[..., None]
    variables: int
    expectations: int


_RECORDED: dict[type[VarianceModel], Kernel] = {}


def kernel_of(declared: type[VarianceModel]) -> Kernel:
    """The model's kernel. Raises InputError if its declaration cannot be recorded.

    A user's model is recorded each time, since it may read a setting that has changed.
    """
    if declared in _RECORDED:
        return _RECORDED[declared]
    try:
        recording = _Recording(declared)
        sources = (
            recording.forward(),
            recording.backward(),
            recording.integrand_slopes(),
            recording.to_parameters(),
        )
    except (TypeError, AttributeError, ValueError, LookupError, NameError) as error:
        raise InputError(f"The variance model {declared.key} cannot be used: {error}.") from error
    forward, backward, integrands, to_parameters = map(compiled_source, sources)
    sizes = len(recording.state), len(recording.integrands)
    kernel = Kernel(forward, backward, integrands, to_parameters, *sizes)
    if declared.is_builtin:
        _RECORDED[declared] = kernel
    return kernel
