"""The errors and warnings that users see."""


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
