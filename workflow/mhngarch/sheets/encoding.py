"""Turn a text file's bytes into UTF-8."""

import codecs
import re

from mhngarch.errors import InputError
from mhngarch.output.notes import Note
from mhngarch.sheets.options import setting
from mhngarch.sheets.vocabulary import KNOWN, word_key

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gb18030", "cp949", "cp950")
_CODE_PAGES_OF_OLD_SYSTEMS = ("mac_roman", "cp850")
_SAMPLE_BYTES = 20_000
UNDECODED = "\N{REPLACEMENT CHARACTER}"


def to_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, list[Note]]:
    """The text as UTF-8, and a note if its encoding had to be guessed.

    A byte-order mark decides first, then `encoding`. Otherwise valid UTF-8 is taken as such.
    """
    declared = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    declared = declared or _unmarked_utf16(data[:200])
    if not declared and b"\0" in data[:_SAMPLE_BYTES]:
        raise InputError(
            f"{source} holds NUL bytes, so it is damaged or not text. "
            "Supply CSV, TSV, xlsx or Parquet."
        )
    if not declared and data.isascii():
        return data, []
    try:
        return data.decode(declared or "utf-8").encode(), []
    except UnicodeError as error:
        if declared:
            raise InputError(
                f"{source} is not valid {declared} ({error}). "
                f"Save it as UTF-8, or set {setting('encoding')}."
            ) from None
    guess = _from_headers(data) or _western(data)
    if not guess:
        # Dates and prices are ASCII in any code page; a garbled ticker is refused later.
        return data.decode(errors="replace").encode(), []
    message = (
        f"{source} is not UTF-8 and was read as {guess}. "
        f"If names look wrong, set {setting('encoding')}."
    )
    return data.decode(guess).encode(), [Note("encoding", "", message, warning=True)]


def _unmarked_utf16(start: bytes) -> str | None:
    """The kind of UTF-16 that text without a byte-order mark is in, or None."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 > min(even, odd) * 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _from_headers(data: bytes) -> str | None:
    """The code page under which the most non-ASCII headers are known words, or None."""

    def known_headers(encoding: str) -> int:
        cells = re.split(r'[,;\t|"\r\n]', data[:_SAMPLE_BYTES].decode(encoding, "replace"))
        return sum(not cell.isascii() and word_key(cell) in KNOWN for cell in cells)

    best = max(_CODE_PAGES + _CODE_PAGES_OF_OLD_SYSTEMS, key=known_headers)
    return best if known_headers(best) and _decodes(data, best) else None


def _western(data: bytes) -> str | None:
    """The code page cp1252 if the text looks Western European, or else None.

    Accented letters stand alone among ASCII ones, whereas other scripts give runs of non-ASCII
    bytes.
    """
    runs = re.search(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|([\x80-\xff][!-~]){4}", data)
    return "cp1252" if not runs and _decodes(data, "cp1252") else None
