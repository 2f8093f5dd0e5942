"""Keep users' text as text in file names, spreadsheets and terminals."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable

_LONGEST_STEM = 80
_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def file_stem(ticker: str) -> str:
    """A distinct name for each ticker that is safe in paths, wildcards and shells.

    Any byte other than a letter, a digit or an inner dot or hyphen becomes `_` and its hex
    code: `^DJI` is `_5EDJI` and `BF/B` is `BF_2FB`.
    """
    stem = re.sub(
        r"[^A-Za-z0-9.-]|\A[.-]|\.\Z",
        lambda match: "".join(f"_{byte:02X}" for byte in match.group().encode()),
        ticker,
    )
    if len(stem) > _LONGEST_STEM:
        return f"{stem[:60]}__{digest(ticker, 16)}"
    return stem


def file_stems(tickers: Iterable[str]) -> dict[str, str]:
    """Each ticker's `file_stem`, made distinct even on file systems that ignore case.

    Of tickers that differ only in case, those with a small letter get a hash appended.
    """
    stems = {ticker: file_stem(ticker) for ticker in tickers}
    uses = Counter(stem.upper() for stem in stems.values())
    return {
        ticker: f"{stem}__{digest(ticker, 8)}"
        if uses[stem.upper()] > 1 and stem != stem.upper()
        else stem
        for ticker, stem in stems.items()
    }


def terminal_text(text: str) -> str:
    """One line, with control characters spelled out so that they cannot steer a terminal."""
    spaced = re.sub(r"\s", " ", text)
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in spaced)


def csv_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def from_csv_text(text: str) -> str:
    """Undo `csv_text`."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text


def digest(content: str | bytes, length: int = 32) -> str:
    """The first digits of a SHA-256, to name a file or a state by its content."""
    data = content.encode(errors="surrogateescape") if isinstance(content, str) else content
    return hashlib.sha256(data).hexdigest()[:length]
