"""What the commands share: their warnings, `--strict`, and output that may fail."""

import argparse
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from mhngarch.errors import DataWarning, ExplosiveVarianceWarning, FitWarning, InputError
from mhngarch.output.text import terminal_text

STRICT_EXIT = 3


def add_strict_flag(parser: argparse.ArgumentParser, causes: str = "doubtful input") -> None:
    """Add `--strict` to a command."""
    parser.add_argument(
        "--strict",
        action="store_true",
        help=f"for schedulers: after {causes}, write nothing and exit with {STRICT_EXIT}",
    )


@contextmanager
def collected_warnings() -> Iterator[list[warnings.WarningMessage]]:
    """Hold back the block's warnings, for `report_warnings`."""
    with warnings.catch_warnings(record=True) as caught:
        for category in (DataWarning, FitWarning, ExplosiveVarianceWarning):
            warnings.simplefilter("always", category)
        yield caught


def report_warnings(caught: Iterable[warnings.WarningMessage], strict: bool = False) -> bool:
    """Print each warning once, the serious first.

    Returns False if `--strict` forbids the command to go on, which only doubtful input does.
    """
    issued = {str(each.message): each.message for each in caught}.values()
    serious = [each for each in issued if getattr(each, "severity", "") == "serious"]
    for warning in dict.fromkeys([*serious, *issued]):
        label = "serious warning" if warning in serious else "warning"
        print(f"{label}: {terminal_text(str(warning))}", file=sys.stderr)
    stopped = strict and any(getattr(each, "doubts_input", False) for each in issued)
    if stopped:
        print(
            "mhngarch: stopped by --strict, and nothing was written. Correct the input, or accept "
            "it by leaving --strict out.",
            file=sys.stderr,
        )
    return not stopped


def show(lines: Iterable[str]) -> None:
    """Print lines that may hold users' text. Raises InputError if they cannot be written."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    text = "\n".join(map(terminal_text, lines)).encode(encoding, "backslashreplace")
    with plain_errors():
        print(text.decode(encoding))


@contextmanager
def plain_errors() -> Iterator[None]:
    """Turn a failed write, to a file or to standard output, or a lack of memory into InputError.

    A reader that stops early, as `head` does, is no error.
    """
    try:
        yield
        if sys.stdout:
            sys.stdout.flush()
    except OSError as error:
        _drop_unwritable_output()
        if not isinstance(error, BrokenPipeError):
            what = f"use {error.filename}" if error.filename else "write the output"
            raise InputError(f"Cannot {what}: {error.strerror or error}.") from None
    except MemoryError:
        raise InputError("There is not enough memory. Use fewer paths or tickers.") from None


def _drop_unwritable_output() -> None:
    """Python flushes again on exit, and would complain then."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
