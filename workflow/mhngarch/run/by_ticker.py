"""Check a run's settings by ticker before any job starts."""

from collections.abc import Collection, Mapping
from typing import Any

from mhngarch.errors import InputError
from mhngarch.portfolio.weights import fraction_notes
from mhngarch.run.manifest import Manifest


def _require_tickers(
    config: Mapping[str, Any], key: str, known: Collection[str], manifest: Manifest
) -> None:
    for ticker in (ticker for ticker in config[key] if ticker not in known):
        from mhngarch.data.tickers import nearest_ticker_hint

        if ticker in (*manifest.available, *config["exclude"]):
            raise InputError(
                f"Config key {key!r} names {ticker!r}, which is left out of this run. "
                f"Add it to the run, or take it out of {key!r}."
            )
        hint = nearest_ticker_hint(ticker, manifest.tickers)
        raise InputError(f"Config key {key!r}: there are no prices for {ticker!r}. {hint}")


def dividend_yields(config: Mapping[str, Any], manifest: Manifest) -> dict[str, float]:
    """Each ticker's yield. A misspelt ticker is refused, since it would silently pay none."""
    known = {*manifest.available, *manifest.tickers, *config["exclude"]}
    _require_tickers(config, "dividend_yields", known, manifest)
    return {ticker: config["dividend_yields"].get(ticker, 0.0) for ticker in manifest.tickers}


def require_sound_book(config: Mapping[str, Any], manifest: Manifest) -> None:
    """Refuse portfolio settings that name unknown tickers, or holdings given in per cent."""
    for key in ("holdings", "expected_returns", "bounds", "trading_costs"):
        _require_tickers(config, key, manifest.tickers, manifest)
    # Its warnings reach the report through the portfolio's notes.
    fraction_notes("holdings", config["holdings"])
