"""Settings that say how to read a file whose format cannot be detected."""

from dataclasses import dataclass

from mhngarch.errors import InputError

DATE_ORDERS = ("auto", "dmy", "mdy", "ymd")
DECIMALS = ("auto", ".", ",")


@dataclass(frozen=True)
class ReadOptions:
    """The user's settings for reading an ambiguous file. "auto" and None mean: detect it."""

    date_order: str = "auto"
    decimal: str = "auto"
    encoding: str | None = None
    price_column: str | None = None

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            if not isinstance(value, str | None):
                raise InputError(f"{setting(key)} must be text; got a {type(value).__name__}.")
        for key, allowed in (("date_order", DATE_ORDERS), ("decimal", DECIMALS)):
            if getattr(self, key) not in allowed:
                raise InputError(
                    f"{setting(key)} is {getattr(self, key)!r}. "
                    f"Use one of {', '.join(map(repr, allowed))}."
                )
        if self.encoding:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"{setting('encoding')} is {self.encoding!r}, which is not a text encoding. "
                    "Use a name such as utf-8, cp1252 or shift_jis."
                ) from None


def setting(key: str) -> str:
    """A config key with its flag, for a message: `date_order` (--date-order)."""
    return f"`{key}` (--{key.replace('_', '-')})"
