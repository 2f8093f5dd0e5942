"""Ask Yahoo for one symbol's closes through yfinance, and say why if none come."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from typing import Any

import pandas as pd

from mhngarch.output.text import terminal_text

# Without a start, yfinance may fetch only the last month.
_EARLIEST = date(1950, 1, 1)


class Failure(Exception):
    """A request brought no prices. Unless a subclass says otherwise, a retry may succeed."""


class Unavailable(Failure):
    """Yahoo or the network is down."""


class Throttled(Failure):
    """Yahoo is limiting the rate of requests, and further ones would prolong that."""


class Unknown(Failure):
    """Yahoo says that it has no such prices, so asking again is pointless."""


def _now() -> datetime:
    return datetime.now(UTC)


def request_closes(symbol: str, start: date | None, end: date | None) -> pd.Series:
    """Daily closes from `start` to `end`, inclusive, dated in the exchange's time zone.

    Today's unfinished price is left out. Raises a `Failure` that says why if none come.
    """
    import yfinance
    from yfinance import exceptions

    now = _now()
    last = min(end or date.max, now.date() + timedelta(days=1))
    try:
        with _plain_replies():
            bars = yfinance.Ticker(symbol).history(
                start=(start or _EARLIEST).isoformat(),
                end=(last + timedelta(days=1)).isoformat(),  # Yahoo's end is exclusive.
                interval="1d",
                auto_adjust=False,
                actions=False,
            )
    except Failure:
        raise
    except exceptions.YFRateLimitError:
        raise Throttled("Yahoo is throttling requests (HTTP 429); wait some minutes") from None
    except exceptions.YFTickerMissingError:
        bars = pd.DataFrame()
    except json.JSONDecodeError:
        raise Unavailable("Yahoo's reply was not data") from None
    except OSError as error:  # The HTTP clients' errors derive from it.
        raise Unavailable(f"Yahoo could not be reached ({_brief(error)})") from None
    except exceptions.YFDataException as error:
        raise Unavailable(f"Yahoo is unavailable ({_brief(error)})") from None
    except Exception as error:  # A malformed reply can fail anywhere in yfinance.
        raise Failure(f"yfinance could not use Yahoo's reply ({_brief(repr(error))})") from None
    if bars.empty or bars["Close"].isna().all():
        raise Failure("Yahoo's reply held none")
    closes = bars["Close"].dropna().astype(float)
    # The bars are in the exchange's time zone. Its today is left out: it changes until the close.
    today = now.astimezone(closes.index.tz).date()
    closes.index = closes.index.tz_localize(None).normalize()
    closes = closes[closes.index < pd.Timestamp(today)]
    if closes.empty:
        raise Unknown("Yahoo has only today's unfinished price")
    # Yahoo sometimes repeats its latest bar.
    return closes[~closes.index.duplicated(keep="last")].sort_index()


def _brief(text: object) -> str:
    return terminal_text(str(text))[:160].rstrip(".")


@contextmanager
def _plain_replies() -> Iterator[None]:
    """Stop yfinance from hiding errors, and from answering out of its cache of bad replies."""
    import yfinance
    from yfinance.data import YfData

    client, hidden = YfData(), yfinance.config.debug.hide_exceptions
    unchecked = client.get
    client.get = client.cache_get = lambda *words, **named: _checked(unchecked(*words, **named))
    yfinance.config.debug.hide_exceptions = False
    # It would remark on every failed request; the error gives the cause once.
    log = logging.getLogger("yfinance")
    was_disabled, log.disabled = log.disabled, True
    try:
        yield
    finally:
        log.disabled = was_disabled
        yfinance.config.debug.hide_exceptions = hidden
        del client.get, client.cache_get


def _checked(reply: Any) -> Any:
    """Raise a `Failure` for an HTTP error, since yfinance ignores every status but 429."""
    if reply.status_code < 400:
        return reply
    try:
        reason = reply.json()["chart"]["error"]["description"]
    except (ValueError, KeyError, TypeError):
        reason = None
    if reason and reply.status_code in (400, 404):
        raise Unknown(f'Yahoo says "{_brief(reason)}"')
    raise Unavailable(f"Yahoo is unavailable (HTTP {reply.status_code})")
