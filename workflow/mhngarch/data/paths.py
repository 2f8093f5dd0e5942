"""List the price files to read. Standard library only: every Snakemake start imports this."""

from collections.abc import Sequence
from pathlib import Path

from mhngarch.errors import InputError, file_errors
from mhngarch.output.files import PathLike
from mhngarch.sheets.suffixes import COMPRESSED_SUFFIXES, TABLE_SUFFIXES, is_table


def price_files(paths: Sequence[PathLike]) -> list[Path]:
    """Each file once, in the order given, with folders replaced by the tables below them."""
    found: dict[Path, Path] = {}
    for path in (Path(given).expanduser() for given in paths):
        with file_errors(f"{path} cannot be opened"):
            files = _files_at(path)
        for file in files:
            found.setdefault(file.resolve(), file)
    return list(found.values())


def folder_contents(folder: Path) -> list[Path]:
    """The files below a folder, without hidden ones and Office's lock files."""
    return [
        file
        for file in sorted(folder.rglob("*"))
        if not file.is_dir()
        and not any(part.startswith((".", "~$", "__")) for part in file.relative_to(folder).parts)
    ]


def _files_at(path: Path) -> list[Path]:
    if not path.exists():
        raise InputError(f"The price file {path} does not exist (looked for {path.absolute()}).")
    if not path.is_dir():
        return [path]
    files = [file for file in folder_contents(path) if is_table(file)]
    if not files:
        raise InputError(
            f"The folder {path} holds no price files. Their names must end in "
            f"{', '.join(TABLE_SUFFIXES + COMPRESSED_SUFFIXES)}."
        )
    return files
