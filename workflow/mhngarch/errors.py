"""The errors and warnings that users see."""


class InputError(ValueError):
    """Bad prices, settings or arguments. The message names the cause and the remedy."""


class FitError(RuntimeError):
    """No usable estimate was found for a series."""


# What a hopeless series can raise; numpy's LinAlgError is a ValueError.
FIT_FAILURES = (FitError, ArithmeticError, ValueError)


class DataWarning(UserWarning):
    """Prices were usable, but something about them needs a look."""


class FitWarning(UserWarning):
    """A fit did not converge, or its persistence is close to one."""


class ExplosiveVarianceWarning(UserWarning):
    """The variance does not revert to a mean under the pricing measure."""
