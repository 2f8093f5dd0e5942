"""Declare the columns of a kind of table, and find them in a header."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

from mhngarch.errors import InputError
from mhngarch.output.notes import listing
from mhngarch.sheets.vocabulary import word_key

# Some of a column's filled cells, given its position.
Cells = Callable[[int], list[str]]
# The user's headers by field, or their numbers from 1; or text such as `strike=K,bid=3`.
Headers: TypeAlias = Mapping[str, str | int | Sequence[str | int]] | str | None
# In place of a field, this names a column that is not to be read.
IGNORE = "ignore"


@dataclass(frozen=True)
class Field:
    """One column that a table may have.

    `names` are its usual headers, separated by spaces, the most telling first. A `required` field
    must be there, `unless` one of those fields is. Dates that may lie `ahead` take '28 for 2028.
    `trim` takes from a cell what is not part of its number or date. Of several usual headers, one
    whose cells mostly pass `fits` is preferred; with `must_fit`, no other counts.
    """

    names: str
    type: Literal["text", "number", "date"] = "text"
    required: bool = False
    unless: tuple[str, ...] = ()
    ahead: bool = False
    trim: Callable[[str], str] | None = None
    fits: Callable[[str], object] | None = None
    must_fit: bool = False

    @cached_property
    def keys(self) -> list[str]:
        """The usual headers, without case or punctuation."""
        return [word_key(name) for name in self.names.split()]

    def suits(self, cells: list[str]) -> bool:
        """Whether at least half of the filled cells pass `fits`."""
        cells = [cell for cell in cells if any(map(str.isalnum, cell))]
        return 2 * sum(map(bool, map(self.fits or bool, cells))) >= max(len(cells), 1)


@dataclass(frozen=True)
class Fields:
    """The fields of one kind of table, such as "option quotes".

    `option` is how messages call the setting that names columns. `key` makes a header comparable.
    A kind whose header may be incomplete or absent needs `is_data`, which tells its rows.
    """

    kind: str
    by_name: Mapping[str, Field]
    option: str = "`columns`"
    key: Callable[[str], str] = word_key
    is_data: Callable[[list[str]], bool] | None = None

    def find(
        self, header: Sequence[str], names: Mapping[str, str], cells: Cells | None = None
    ) -> dict[str, int]:
        """Each field's column: by the user's `names`, or else by its usual headers."""
        named, found = named_positions(header, names), {}
        keys = {at: self.key(cell) for at, cell in enumerate(header) if cell}
        keys = {at: key for at, key in keys.items() if at not in named.values()}
        for name, field in self.by_name.items():
            ranks = {at: field.keys.index(key) for at, key in keys.items() if key in field.keys}
            columns = sorted(ranks, key=ranks.__getitem__)
            if cells and (field.fits or field.must_fit):
                fitting = [at for at in columns if field.suits(cells(at))]
                columns = fitting if fitting or field.must_fit else columns
            if columns:
                found[name] = columns[0]
        return found | {name: at for name, at in named.items() if name in self.by_name}

    def missing(self, found: Collection[str]) -> list[str]:
        """The required fields that are not among those `found`."""
        return [
            name
            for name, field in self.by_name.items()
            if field.required and not any(own in found for own in (name, *field.unless))
        ]

    def checked_names(self, columns: object) -> dict[str, str]:
        """The user's headers by field, from `Headers`. Those to ignore get keys of their own."""
        if isinstance(columns, str):
            parts = (part.partition("=") for part in re.split(r",(?=\s*\w+\s*=)", columns))
            pairs = [(meaning.strip(), header) for meaning, _, header in parts]
        elif isinstance(columns, Mapping | None):
            pairs = [
                (str(meaning), str(header))
                for meaning, given in (columns or {}).items()
                for header in (given if isinstance(given, list | tuple) else [given])
            ]
        else:
            raise InputError("`columns` must map meanings to headers, as {'ticker': 'Name'} does.")
        names = {}
        for meaning, header in pairs:
            if meaning not in (*self.by_name, IGNORE) or not header.strip():
                raise InputError(
                    f"{self.option} has {meaning}={header}. Write MEANING=HEADER, where the "
                    f"meaning is one of {', '.join(self.by_name)}, or {IGNORE}."
                )
            names[f"{IGNORE}={header}" if meaning == IGNORE else meaning] = header.strip()
        return names

    def way_out(self, header: Sequence[str], meaning: str) -> str:
        """The advice that ends an error about a missing column."""
        found = listing([cell[:40] for cell in header if cell], 40) or "none"
        example = f"{meaning.partition('=')[0]}=NAME, with {self.option}"
        return f"The columns found are: {found}. Rename one, or name it, as in {example}."


def named_positions(header: Sequence[str], names: Mapping[str, str]) -> dict[str, int]:
    """The column of each header that the user named. A number counts columns from 1."""
    found, keys = {}, [word_key(cell) for cell in header]
    for meaning, name in names.items():
        if name in header:
            found[meaning] = header.index(name)
        elif word_key(name) and word_key(name) in keys:
            found[meaning] = keys.index(word_key(name))
        elif name.isdecimal() and 0 < int(name) <= len(header):
            found[meaning] = int(name) - 1
    return found
