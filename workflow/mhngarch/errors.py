"""The errors and warnings that users see."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad prices, settings or arguments. The message names the cause and the remedy.

    Examples
    --------
    >>> fit.forecast(horizon=0)
    Traceback (most recent call last):
    mhngarch.errors.InputError: `horizon` must be a whole number, at least 1; got 0.
    """


class FitError(RuntimeError):
    """No usable estimate was found for a series.

    Examples
    --------
    >>> try:
    ...     alone = mhngarch.fit(mhngarch.sample_prices()["KO"])
    ... except mhngarch.FitError as error:
    ...     print("No fit:", error)
    """


# What a hopeless series can raise; numpy's LinAlgError is a ValueError.
FIT_FAILURES = (FitError, ArithmeticError, ValueError)


class DataWarning(UserWarning):
    """The input was usable, but something about it needs a look.

    Examples
    --------
    Stop at doubtful prices:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=mhngarch.DataWarning):
    ...     prices = mhngarch.sample_prices()
    ...     checked = mhngarch.MHNGarch(prices["SP500"])
    """


class FitWarning(UserWarning):
    """A model's result needs a look: for example, its fit did not converge.

    Examples
    --------
    Stop at a doubtful fit:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=mhngarch.FitWarning):
    ...     forecast = fit.forecast(21)
    """


class ExplosiveVarianceWarning(UserWarning):
    """The variance does not revert to a mean under the pricing measure.

    Examples
    --------
    Price in silence:

    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=mhngarch.ExplosiveVarianceWarning):
    ...     prices = fit.price_options("KO", strikes=60, days=21)
    """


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
