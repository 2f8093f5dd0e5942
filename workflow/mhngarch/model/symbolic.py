"""Record arithmetic as it is done, differentiate it exactly, and write it out as source code.

A function that is written for NumPy arrays is called with `Expression`s in their place. Its
derivatives are then further expressions, by the chain rule in reverse.

References
----------
Griewank and Walther (2008), Evaluating Derivatives, 2nd edition, SIAM, chapter 3.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

# Each operation's source code, and its partial derivatives given its result and its arguments.
_OPERATIONS: dict[Any, tuple[str, Callable[..., tuple[Any, ...]] | None]] = {
    np.add: ("{} + {}", lambda _, x, y: (1, 1)),
    np.subtract: ("{} - {}", lambda _, x, y: (1, -1)),
    np.multiply: ("{} * {}", lambda _, x, y: (y, x)),
    np.reciprocal: ("1 / {}", lambda result, x: (-(result * result),)),
    np.sqrt: ("math.sqrt({})", lambda result, x: (0.5 / result,)),
    np.exp: ("math.exp({})", lambda result, x: (result,)),
    np.expm1: ("math.expm1({})", lambda result, x: (result + 1,)),
    np.log: ("math.log({})", lambda _, x: (1 / x,)),
    np.log1p: ("math.log1p({})", lambda _, x: (1 / (1 + x),)),
    np.tan: ("math.tan({})", lambda result, x: (1 + result * result,)),
    np.arctan: ("math.atan({})", lambda _, x: (1 / (1 + x * x),)),
    np.tanh: ("math.tanh({})", lambda result, x: (1 - result * result,)),
    np.absolute: ("abs({})", lambda _, x: (np.sign(x),)),
    np.power: (
        "{} ** {}",
        lambda result, x, y: (
            np.where(x == 0, 0, y * result / x),
            np.where(x > 0, result * np.log(np.maximum(x, 1e-300)), 0),
        ),
    ),
    np.where: ("{1} if {0} else {2}", None),
    np.less: ("{} < {}", None),
    np.less_equal: ("{} <= {}", None),
    np.greater: ("{} > {}", None),
    np.greater_equal: ("{} >= {}", None),
    np.equal: ("{} == {}", None),
    np.not_equal: ("{} != {}", None),
    np.bitwise_and: ("{} and {}", None),
    np.bitwise_or: ("{} or {}", None),
    np.invert: ("not {}", None),
}
# Operations that are written in terms of those.
_REWRITTEN: dict[Any, Callable[..., Any]] = {
    np.positive: lambda x: x,
    np.negative: lambda x: -1 * x,
    np.square: lambda x: x * x,
    # A derivative needs the reciprocal too, and division is slow.
    np.divide: lambda x, y: x * np.reciprocal(y),
    np.sign: lambda x: np.where(x > 0, 1, np.where(x < 0, -1, 0)),
    # A NaN in `x` is kept, as NumPy keeps it.
    np.maximum: lambda x, y: np.where(x < y, y, x),
    np.minimum: lambda x, y: np.where(x > y, y, x),
    np.clip: lambda x, low, high: np.minimum(np.maximum(x, low), high),
}
_SIMPLE_POWERS: dict[float, Callable[..., Any]] = {1: np.positive, 2: np.square, 0.5: np.sqrt}
_FUNCTIONS = "sqrt, exp, expm1, log, log1p, tan, arctan, tanh, abs, sign, maximum, minimum, clip"


class Expression(NDArrayOperatorsMixin):
    """A number that is not known yet: an input, or an operation on others.

    `known` holds every expression of one calculation by its code, in the order of computing, so
    that none is computed twice.
    """

    def __init__(
        self,
        known: dict[str, "Expression"],
        code: str,
        operation: Any = None,
        arguments: Sequence[Any] = (),
    ) -> None:
        self.known, self.code, self.operation, self.arguments = known, code, operation, arguments
        self.name = code if code.isidentifier() else f"t{len(known)}"
        known[code] = self

    def __array_ufunc__(self, ufunc: Any, method: str, *arguments: Any, **_: Any) -> Any:
        return self._apply(ufunc, arguments)

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        return self._apply(function, [*arguments, *options.values()])

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "it branches on a number. Use np.where for `if`, np.maximum and np.minimum for max "
            "and min, and & and | for `and` and `or`"
        )

    def __float__(self) -> NoReturn:
        raise TypeError("it calls `math` or `float` on a number. Use NumPy, as in np.sqrt")

    def _apply(self, operation: Any, given: Sequence[Any]) -> Any:
        if operation not in _OPERATIONS and operation not in _REWRITTEN:
            raise TypeError(
                f"it calls {operation.__name__}. Use arithmetic, comparisons, and NumPy's where, "
                f"{_FUNCTIONS}"
            )
        arguments = [x if isinstance(x, Expression) else float(x) for x in given]
        if operation in _REWRITTEN:
            return _REWRITTEN[operation](*arguments)
        if (simpler := _simplified(operation, *arguments)) is not None:
            return simpler
        code = _OPERATIONS[operation][0].format(*map(_name, arguments))
        if code in self.known:
            return self.known[code]
        return Expression(self.known, code, operation, arguments)


def _simplified(operation: Any, *arguments: Any) -> Any:
    """The result, if a constant argument makes the operation trivial; else None."""
    if operation is np.where:
        condition, chosen, other = arguments
        if isinstance(condition, float):
            return chosen if condition else other
        return chosen if _name(chosen) == _name(other) else None
    if len(arguments) == 1:
        return None
    x, y = arguments
    if isinstance(x, float) and operation in (np.add, np.multiply):
        x, y = y, x
    if not isinstance(y, float):
        return None
    if operation is np.multiply:
        return {0.0: 0.0, 1.0: x}.get(y)
    if operation is np.power and y in _SIMPLE_POWERS:
        return _SIMPLE_POWERS[y](x)
    return x if y == 0 and operation in (np.add, np.subtract) else None


def _name(value: Any) -> str:
    if isinstance(value, Expression):
        return value.name
    return f"({float(value)!r})" if math.isfinite(value) else f"float('{float(value)}')"


def _steps(results: Iterable[Any]) -> list[Expression]:
    """The expressions on which the results depend, in the order of computing."""
    pending = [result for result in results if isinstance(result, Expression)]
    known, needed = pending[0].known if pending else {}, set()
    while pending:
        if (step := pending.pop()).name not in needed:
            needed.add(step.name)
            pending += [x for x in step.arguments if isinstance(x, Expression)]
    return [step for step in known.values() if step.name in needed]


def gradient(result: Any, inputs: Sequence[Expression]) -> list[Any]:
    """The derivative of `result` in each of the `inputs`."""
    adjoints: dict[str, Any] = {_name(result): 1.0}
    for step in reversed(_steps([result])):
        if step.operation is None or step.name not in adjoints:
            continue
        adjoint, partials = adjoints[step.name], _OPERATIONS[step.operation][1]
        if step.operation is np.where:
            chosen = step.arguments[0]
            parts = [0.0, np.where(chosen, adjoint, 0), np.where(chosen, 0, adjoint)]
        else:
            parts = [adjoint * x for x in partials(step, *step.arguments)] if partials else []
        for argument, part in zip(step.arguments, parts, strict=False):
            if isinstance(argument, Expression):
                adjoints[argument.name] = adjoints.get(argument.name, 0.0) + part
    return [adjoints.get(own.name, 0.0) for own in inputs]


def source(assignments: dict[str, Any], depth: int) -> str:
    """Lines of Python that compute every value and then assign it, nested so many levels deep."""
    steps = _steps(assignments.values())
    lines = [f"{step.name} = {step.code}" for step in steps if step.name != step.code]
    lines += [f"{target} = {_name(value)}" for target, value in assignments.items()]
    return ("\n" + "    " * depth).join(lines or ["pass"])
