"""Compile a variance model's declaration into a filter and its exact derivatives.

With x the return less its part from the index, over n days of which e hold earnings:

    v = n h + e jump^2        z = (x - n mean(v / n)) / sqrt(v)        l = log f(z) - log(v) / 2

The state then steps with z, and by `unseen_step` on a day with no price. A move across a gap,
n > 1, is no draw of one day's shock, so it adds nothing to l. It does reach the state: whatever the
unseen days cannot explain at two deviations counts as one shock on the last of them.

That day is written once, in `_one_day`. It is recorded with `symbolic`, and its code is put into
the loops below. Machine code is cached under a hash of the result, so it is never out of date.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count
from operator import add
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
# `later` is the derivative of all later days in the state, and `sum` collects those in the inputs.
# Only the middle loop must wait for its last day. The processor takes the other two several days at
# a time, which numba allows since their `work` lies at fixed distances in one array.
_BLOCK = 128
_BACKWARD = """
def backward(vectors, moments, data, states, density, out):
    days, work = data.shape[1], np.empty({room})
    for row in range(len(vectors)):
        {load}
        {reset}
        for place in range({room}):
            work[place] = 0.0
        for end in range(days, 0, -{BLOCK}):
            size = min(end, {BLOCK})
            for place in range(size):
                day = np.uint64(end - size + place)
                {links}
            for ahead in range(size):
                place, day = np.uint64(size - 1 - ahead), np.uint64(end - 1 - ahead)
                {keep}
                if data[{PLAIN}, day]:
                    {plain}
                else:
                    {other}
            for place in range(size):
                day = np.uint64(end - size + place)
                {slopes}
        for place in range({BLOCK}):
            {collect}
        {start}
"""
# Each day's own derivatives, for one row. `slope` is that of a variable of the state in an input.
_SCORES = """
def scores(vectors, moments, data, states, density, row, out):
    {load}
    {start}
    for day in range(data.shape[1]):
        if data[{PLAIN}, day]:
            {plain}
        else:
            {other}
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
    # The processor can take the root and the reciprocal side by side.
    z = (own - span * model.mean(variance / span)) * (np.sqrt(variance) / variance)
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

    def _differentiable_day(self, plain: bool) -> tuple[Any, list[Any]]:
        """A term with the derivatives of l, given the density's slope in z, and the next state."""
        day, variance, z, following = self._day(plain)
        loglik = self.read("density[row, 1, day]") * z - np.log(variance) / 2
        return day[COUNTED] * loglik, following

    def _renewed(self, variables: Sequence[Expression], values: Sequence[Any]) -> dict[str, Any]:
        """Assignments through other names, since one variable may be computed from another."""
        new = {f"new_{own.name}": value for own, value in zip(variables, values, strict=True)}
        return new | {own.name: self.read(f"new_{own.name}") for own in variables}

    def _with_inputs(self, template: str, depth: int, **parts: object) -> str:
        """Read the inputs before the loop, so that what depends on them alone is computed once."""
        load = {f"input{i}": own for i, own in enumerate(self.inputs)}
        text = template.format(load="{load}", PLAIN=PLAIN, **parts)
        for name, own in load.items():
            text = text.replace(own.code, name)
        return text.format(load=source(load, depth))

    def backward(self) -> str:
        rows = (self.read(f"work[np.uint64(place) + np.uint64({_BLOCK * n})]") for n in count())
        sums = [self.read(f"sum{i}") for i in range(len(self.inputs))]
        later = [self.read(f"later{i}") for i in range(len(self.state))]
        kept, totals = [next(rows) for _ in later], [next(rows) for _ in sums]
        # For each variable of the state, the derivatives in it of l and of the next state.
        links = [[next(rows) for _ in range(1 + len(later))] for _ in later]

        loglik, following = self._differentiable_day(plain=True)
        in_state = zip(*(gradient(x, self.state) for x in (loglik, *following)), strict=True)
        earlier = [direct + _dot(later, carried) for direct, *carried in links]
        slopes = gradient(loglik + _dot(kept, following), self.inputs)
        is_plain: Any = self.read(f"data[{PLAIN}, day]")
        plain_slopes = [np.where(is_plain, slope, 0) for slope in slopes]

        loglik, following = self._differentiable_day(plain=False)
        slopes = gradient(loglik + _dot(later, following), [*self.inputs, *self.state])
        other = _added(sums, slopes) | self._renewed(later, slopes[len(sums) :])

        at_start = gradient(_dot(later, self.start), self.inputs)
        start = {f"out[row, {i}]": sums[i] + slope for i, slope in enumerate(at_start)}
        parts = {
            "reset": source({own.name: 0.0 for own in (*sums, *later)}, 2),
            "links": source(_assigned(chain(*links), chain(*in_state)), 4),
            "keep": source(_assigned(kept, later), 4),
            "plain": source(self._renewed(later, earlier), 5),
            "other": source(other, 5),
            "slopes": source(_added(totals, plain_slopes), 4),
            "collect": source(_added(sums, totals), 3),
            "start": source(start, 2),
        }
        room = _BLOCK * (len(sums) + len(later) * (len(later) + 2))
        return self._with_inputs(_BACKWARD, 2, room=room, BLOCK=_BLOCK, **parts)

    def scores(self) -> str:
        inputs, variables = range(len(self.inputs)), range(len(self.state))
        slopes = [[self.read(f"slope{j}_{i}") for j in variables] for i in inputs]
        names = [slopes[i][j] for j in variables for i in inputs]

        def in_inputs(value: Any) -> list[Any]:
            direct, in_state = gradient(value, self.inputs), gradient(value, self.state)
            return [direct[i] + _dot(in_state, slopes[i]) for i in inputs]

        def body(plain: bool) -> str:
            loglik, following = self._differentiable_day(plain)
            stored = {f"out[{i}, day]": score for i, score in enumerate(in_inputs(loglik))}
            carried = [slope for value in following for slope in in_inputs(value)]
            return source(stored | self._renewed(names, carried), 3)

        first = [slope for value in self.start for slope in gradient(value, self.inputs)]
        start = source(self._renewed(names, first), 1)
        return self._with_inputs(_SCORES, 1, start=start, plain=body(True), other=body(False))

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


def _assigned(targets: Iterable[Expression], values: Iterable[Any]) -> dict[str, Any]:
    return {target.code: value for target, value in zip(targets, values, strict=False)}


def _added(targets: Sequence[Expression], values: Iterable[Any]) -> dict[str, Any]:
    return _assigned(targets, map(add, targets, values))


def _dot(left: Sequence[Any], right: Sequence[Any]) -> Any:
    return sum(x * y for x, y in zip(left, right, strict=True))


@dataclass(frozen=True)
class Kernel:
    """A variance model's compiled functions, and how many variables and expectations it has."""

    forward: Callable[..., None]
    backward: Callable[..., None]
    scores: Callable[..., None]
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
            recording.scores(),
            recording.integrand_slopes(),
            recording.to_parameters(),
        )
    except (TypeError, AttributeError, ValueError, LookupError, NameError) as error:
        raise InputError(f"The variance model {declared.key} cannot be used: {error}.") from error
    forward, backward, scores, integrands, to_parameters = map(compiled_source, sources)
    sizes = len(recording.state), len(recording.integrands)
    kernel = Kernel(forward, backward, scores, integrands, to_parameters, *sizes)
    if declared.is_builtin:
        _RECORDED[declared] = kernel
    return kernel
