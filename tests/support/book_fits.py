"""A small fit, and books for it, that the tests of a book's risk share."""

import warnings
from functools import cache

import numpy as np
import pandas as pd

import mhngarch
from mhngarch.book.marks import mark_book
from mhngarch.book.today import Today
from mhngarch.data.dividends import read_dividends
from mhngarch.positions.read import read_holdings
from support import simulated_prices, toy_market


@cache
def toy_prices():
    """IDX, A and <B>, on weekdays up to 2022-12-05, when each closes at 100."""
    prices = simulated_prices(toy_market(["A", "<B>"]), 500, seed=5)
    return 100 * prices / prices.iloc[-1]


@cache
def toy_fit():
    with warnings.catch_warnings(action="ignore"):
        return mhngarch.fit(toy_prices(), "IDX", rate=0.05, progress=False)


def day(ahead):
    return pd.Timestamp(np.busday_offset("2022-12-05", ahead))


def option(kind="put", strike=100, days=40, quantity=1, ticker="A", **columns):
    terms = {"ticker": ticker, "kind": kind, "strike": strike, "expiry": day(days)}
    marked = {} if "price" in columns else {"implied_vol": 0.3}
    return terms | {"quantity": quantity} | marked | columns


def stock(quantity=100, ticker="A", **columns):
    return {"ticker": ticker, "kind": "stock", "quantity": quantity} | columns


def book(*rows):
    return pd.DataFrame(rows)


def marked(*rows, dividends=None, dividend_yields=None, fit=None, **terms):
    fit, cash = fit or toy_fit(), dividends and read_dividends(dividends)
    today = Today(fit._joint, fit._checks, cash, dividend_yields or {})
    return mark_book(today, read_holdings(book(*rows)), **terms)


def caught(call):
    """The result, and each warning's message by its kind."""
    with warnings.catch_warnings(record=True, action="always") as found:
        result = call()
    return result, {getattr(w.message, "kind", ""): str(w.message) for w in found}
