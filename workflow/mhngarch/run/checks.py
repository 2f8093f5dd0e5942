"""A run's fits with their checks. It is apart from `fitted`, whose jobs do without pandas."""

from mhngarch.evaluation.fit_checks import FitChecks
from mhngarch.output.files import PathLike
from mhngarch.run.fitted import filtered_run
from mhngarch.stored.fits import TickerFits, announcements_of, fits_and_failures
from mhngarch.stored.panel import read_panel
from mhngarch.stored.tables import read_closes


def checked_run(
    results: list[TickerFits], prices: PathLike, name: str, correlation: PathLike | None = None
) -> FitChecks:
    """The checks of the fits of the specification `name`, whose `record` is `filtered_run`'s."""
    record = filtered_run(results, read_panel(prices), name, correlation)
    fits, failed = fits_and_failures(results, name)
    closes = read_closes(prices)[list(fits)]
    return FitChecks(record, closes, fits, failed, announcements_of(results, name))
