"""What the readers of short lists, such as earnings dates and dividends, have in common."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from mhngarch.errors import InputError
from mhngarch.output.files import PathLike
from mhngarch.output.notes import Note
from mhngarch.sheets.formats import open_sheets
from mhngarch.sheets.options import ReadOptions
from mhngarch.sheets.sheet import Sheet

Result = TypeVar("Result")


def read_list(read: Callable[[ReadOptions], Result], options: ReadOptions | None) -> Result:
    """Call `read` with the default options, and if that fails, with the user's `options`.

    The user's options are meant for the price files, so they are only a fallback for a list.
    """
    try:
        return read(ReadOptions())
    except InputError as error:
        if options and options != ReadOptions():
            return read(options)
        if "date_order" in str(error):
            raise InputError(f"{error} Or write the dates as YYYY-MM-DD.") from None
        raise


def open_list(source: PathLike, what: str, options: ReadOptions) -> tuple[list[Sheet], list[Note]]:
    """The sheets of one file. `what` is how a refusal names it, such as "The earnings calendar"."""
    if not (path := Path(source).expanduser()).is_file():
        raise InputError(f"{what} {path} is not a file (looked for {path.absolute()}).")
    return open_sheets(path, path.name, options.encoding)
