"""The errors and warnings that users see."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad prices, settings or arguments. The message names the cause and the remedy."""


class FitError(RuntimeError):
    """No usable estimate was found for a series."""


# What a hopeless series can raise; numpy's LinAlgError is a ValueError.
FIT_FAILURES = (FitError, ArithmeticError, ValueError)


class DataWarning(UserWarning):
    """The input was usable, but something about it needs a look."""


class FitWarning(UserWarning):
    """A model's result needs a look: for example, its fit did not converge."""


class ExplosiveVarianceWarning(UserWarning):
    """The variance does not revert to a mean under the pricing measure."""


@contextmanager
def file_errors(failure: str, remedy: str = "") -> Iterator[None]:
    """Turn the block's OSError into an InputError: the `failure`, its cause, and the `remedy`."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{failure}: {error.strerror or error}. {remedy}".rstrip()) from None


@contextmanager
def damage_errors(path: object, remedy: str) -> Iterator[None]:
    """Refuse a stored file whose content fails to decode in the block."""
    try:
        yield
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged ({error!r}). {remedy}") from None
