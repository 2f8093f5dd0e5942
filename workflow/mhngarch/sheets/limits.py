"""Limits on the size of input files, and the errors for exceeding them."""

from mhngarch.errors import InputError

MOST_TICKERS = 25_000
MOST_PRICES = 150_000_000
MOST_BYTES = 4_000_000_000
# A file may spend several cells on one price: date, ticker, open, high, low, volume.
MOST_CELLS = 400_000_000
MOST_COLUMNS = 6 * MOST_TICKERS


def require_size(dates: int, tickers: int, what: str) -> None:
    """Refuse a table with too many tickers or prices. `what` names it in the message."""
    if tickers > MOST_TICKERS or dates * tickers > MOST_PRICES:
        raise InputError(
            f"{what}: {tickers:,} tickers by {dates:,} dates is beyond the size limit of "
            f"{MOST_TICKERS:,} tickers and {MOST_PRICES:,} prices (tickers times dates). "
            "Supply fewer tickers or a shorter period."
        )


def require_bytes(size: int, what: str) -> None:
    """Refuse a file of too many bytes. `what` names it in the message."""
    if size > MOST_BYTES:
        raise InputError(
            f"{what} is beyond the size limit of {MOST_BYTES / 1e9:g} GB for one file, unpacked. "
            "Remove the columns that are not needed, or split it into several files."
        )


def require_cells(rows: int, columns: int, what: str) -> None:
    """Refuse a file with too many cells or columns. `what` names it in the message."""
    if rows * columns > MOST_CELLS or columns > MOST_COLUMNS:
        raise InputError(
            f"{what} has at least {rows:,} rows by {columns:,} columns, beyond the size limit of "
            f"{MOST_CELLS:,} cells and {MOST_COLUMNS:,} columns for one file. Remove the columns "
            "that are not needed, or split it into several files."
        )
