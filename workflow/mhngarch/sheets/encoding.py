"""Turn a text file's bytes into UTF-8."""

import re

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.sheets.options import setting
from mhngarch.sheets.vocabulary import KNOWN, word_key

UNDECODED = "\N{REPLACEMENT CHARACTER}"
_CODE_PAGES = "cp1252 cp1250 cp1251 cp1254 cp932 gb18030 cp949 cp950 mac_roman cp850"
_SAMPLE_BYTES = 20_000


def to_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, list[Note]]:
    """The text as UTF-8, and a note if it was in a code page that had to be guessed.

    A byte-order mark decides first, then `encoding`.
    """
    if data.isascii() and b"\0" not in data[:_SAMPLE_BYTES] and not encoding:
        return data, []
    import chardet

    # Figures, which are the same in every code page, would drown the few words.
    words = re.sub(rb"[\d.,;/\t\r\n-]{4,}", b" ", data[:_SAMPLE_BYTES])
    found = chardet.detect(words, prefer_superset=True)
    detected = found["encoding"] if found["confidence"] > chardet.MINIMUM_THRESHOLD else None
    has_mark = detected in ("UTF-8-SIG", "UTF-16", "UTF-32")
    encoding = detected if has_mark else encoding or _unmarked_utf16(data, source)
    try:
        return data.decode(encoding or "utf-8").encode(), []
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{source} is not valid {encoding} ({error}). "
                f"Save it as UTF-8, or set {setting('encoding')}."
            ) from None
    guess = _evident_code_page(data) or detected or "utf-8"
    message = (
        f"{source} is not UTF-8 and was read as {guess}. "
        f"If names look wrong, set {setting('encoding')}."
    )
    # Dates and prices are ASCII in any code page; a garbled ticker is refused later.
    notes = [] if guess in ("utf-8", "ascii") else [Note("encoding", "", message)]
    return data.decode(guess, "replace").encode(), notes


def _unmarked_utf16(data: bytes, source: str) -> str | None:
    """The kind of UTF-16 in text without a mark. chardet takes half of such tables for binary."""
    even, odd = data[:200:2].count(0), data[1:200:2].count(0)
    if max(even, odd) > len(data[:200]) / 4 > min(even, odd) * 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    if b"\0" in data[:_SAMPLE_BYTES]:
        raise InputError(
            f"{source} holds NUL bytes, so it is damaged or not text. "
            "Supply CSV, TSV, xlsx or Parquet."
        )
    return None


def _evident_code_page(data: bytes) -> str | None:
    """The code page in which headers are known words, or cp1252 for lone accented letters.

    Most tables have too few words for chardet, which would misread a third of them.
    """

    def known_headers(encoding: str) -> int:
        cells = re.split(r'[,;\t|"\r\n]', data[:_SAMPLE_BYTES].decode(encoding, "replace"))
        return sum(not cell.isascii() and word_key(cell) in KNOWN for cell in cells)

    if known_headers(best := max(_CODE_PAGES.split(), key=known_headers)):
        return best
    runs = re.search(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|([\x80-\xff][!-~]){4}", data)
    return None if runs else "cp1252"
