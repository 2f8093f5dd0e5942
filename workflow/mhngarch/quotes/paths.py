"""Which quote files will be read. Standard library only: every Snakemake start imports this."""

from collections.abc import Sequence
from pathlib import Path

from mhngarch.data.paths import price_files
from mhngarch.errors import InputError
from mhngarch.output.files import PathLike


def quote_files(paths: Sequence[PathLike]) -> list[Path]:
    """Each file once, with folders replaced by the tables below them."""
    try:
        return price_files(paths)
    except InputError as error:
        raise InputError(str(error).replace("price file", "quote file")) from None
