"""List the quote files to read. Standard library only: every Snakemake start imports this."""

from collections.abc import Sequence
from pathlib import Path

from mhngarch.data.paths import price_files
from mhngarch.errors import InputError
from mhngarch.output.files import PathLike


def quote_files(paths: Sequence[PathLike]) -> list[Path]:
    """The files that `paths` name, each once. A folder stands for the table files below it."""
    try:
        return price_files(paths)
    except InputError as error:
        raise InputError(str(error).replace("price file", "quote file")) from None
