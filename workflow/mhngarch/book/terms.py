"""Fill in what a file of positions leaves unsaid: currencies, units of price and options' terms."""

import numpy as np
import pandas as pd

from mhngarch.book.today import Today
from mhngarch.output.notes import Note, listing
from mhngarch.positions.record import OPTION_KINDS, Holdings
from mhngarch.quotes.roots import (
    HUNDREDTHS,
    INDIA,
    INDIA_ALL_EUROPEAN,
    Root,
    root_of,
    usual_settlement,
)

# The model's close over the book's price or strike, where one is in pence and one in pounds.
_ABOUT_A_HUNDRED = (20, 500)


def stated_spots(table: pd.DataFrame) -> pd.Series:
    """The file's own price of each underlying for which it has one."""
    prices = table["price"].where(table["kind"] == "stock", table["underlying_price"])
    return prices[prices > 0].groupby(table["ticker"][prices > 0].to_numpy()).median()


def stated_levels(table: pd.DataFrame) -> pd.Series:
    """Roughly where the file has each underlying: its price, or else its options' median strike."""
    strikes = table["strike"].groupby(table["ticker"].to_numpy()).median().dropna()
    return stated_spots(table).combine_first(strikes)


def home_market(today: Today) -> Root:
    """The market of the model's index. A ticker that names none is taken to trade there."""
    return root_of(today.joint.market.tickers[0])


def book_currency(today: Today, holdings: Holdings, table: pd.DataFrame) -> str:
    """The currency to report in, unless the user names one. Empty if nothing names any.

    It is the file's; or else the only one in the matched `table`, the index's, or the commonest.
    """
    held = table["currency"][table["currency"] != ""].value_counts().index.tolist()
    if holdings.currency or len(held) < 2:
        return holdings.currency or next(iter(held), "")
    return home_market(today).currency or held[0]


def with_currencies(
    today: Today, holdings: Holdings, table: pd.DataFrame, chosen: str = ""
) -> tuple[pd.DataFrame, list[Note]]:
    """The table with a currency in each row: the file's, its market's, or else the book's.

    Where only the cash names one, a warning says that the securities are taken to share it.
    """
    is_cash, currency = table["kind"] == "cash", table["currency"]
    if not holdings.converted:
        home = home_market(today).currency
        usual = [root_of(ticker).currency or home for ticker in table["ticker"]]
        currency = currency.where(is_cash | (currency != ""), usual)
    book = holdings.currency or chosen
    book = book or book_currency(today, holdings, table.assign(currency=currency))
    unsaid = table["ticker"][~is_cash & (currency == "")].unique().tolist()
    is_guess = unsaid and book and not (holdings.currency or chosen or holdings.converted)
    message = (
        f"Nothing says in which currency {listing(unsaid)} trade, so they are taken to be in "
        f"{book}. To settle it, give the book a column `currency`, or set `currency` (--currency)."
    )
    currency = currency.where(currency != "", book)
    named = table["ticker"].mask(is_cash & bool(book), currency)
    notes = [Note("guessed_currency", "", message)] if is_guess else []
    return table.assign(currency=currency, ticker=named), notes


def with_option_terms(today: Today, table: pd.DataFrame) -> pd.DataFrame:
    """The table with each option's exercise, settlement and delivery: as stated, or as usual."""
    is_option, home = table["kind"].isin(OPTION_KINDS).to_numpy(), home_market(today)
    contracts = list(zip(table["ticker"][is_option], table["expiry"][is_option], strict=True))
    usual = {contract: _usual_terms(*contract, home) for contract in set(contracts)}
    filled = {}
    for name in ("exercise", "settlement", "delivery"):
        terms = np.full(len(table), "", object)
        terms[is_option] = [usual[contract][name] for contract in contracts]
        filled[name] = table[name].where(table[name] != "", terms)
    return table.assign(**filled)


def _usual_terms(ticker: str, expiry: pd.Timestamp, home: Root) -> dict[str, str]:
    root = root_of(ticker)
    in_india = (root.calendar or home.calendar) == INDIA and expiry >= INDIA_ALL_EUROPEAN
    return {
        "exercise": "european" if root.european or in_india else "american",
        "settlement": usual_settlement(ticker, expiry),
        "delivery": "cash" if root.is_index else "shares",
    }


def in_model_units(
    today: Today, holdings: Holdings, table: pd.DataFrame
) -> tuple[pd.DataFrame, list[Note]]:
    """Where the model's prices are in pence, restate the book's so, with values still in pounds.

    The multiplier is divided by 100 to that end. Johannesburg's cents and Tel Aviv's agorot are
    treated alike.
    """
    table, guesses = table.copy(), list[Note]()
    priced = table[table["currency"].isin(HUNDREDTHS) & (table["kind"] != "cash")]
    if priced.empty:
        return table, []
    levels = stated_levels(priced)
    marked = {today.ticker_of(ticker) for ticker in holdings.in_hundredths}
    named = holdings.table["ticker"][holdings.table["currency"] != ""]
    stated = set(map(today.ticker_of, named))
    restated = set(priced["ticker"][priced["multiplier"] < 1])
    for ticker, currency in dict(zip(priced["ticker"], priced["currency"], strict=True)).items():
        root, rows = root_of(ticker), (table["ticker"] == ticker) & (table["kind"] != "cash")
        ratio = today.spots([ticker])[0] / levels.get(ticker, np.nan)
        is_listed_there = root.currency == currency and not (root.is_index or holdings.converted)
        if _ABOUT_A_HUNDRED[0] < ratio < _ABOUT_A_HUNDRED[1]:
            table.loc[rows, ["price", "strike", "underlying_price"]] *= 100
            in_pence = True
        elif ticker in marked:
            in_pence = np.isnan(ratio)
        else:
            in_pence = is_listed_there and ticker not in stated
            if in_pence or (is_listed_there and np.isnan(ratio) and ticker not in restated):
                guesses.append(_unit_note(ticker, currency, in_pence))
        if in_pence:
            table.loc[rows, "multiplier"] /= 100
    return table, guesses


def _unit_note(ticker: str, currency: str, in_pence: bool) -> Note:
    small = HUNDREDTHS[currency]
    message = (
        f"The model's prices of {ticker} are taken to be in {small if in_pence else currency}. "
        f"Its market quotes most in {small}, hundredths of {currency}. To settle it, give the book "
        f"a `price` and a `currency` of {currency} or {small}."
    )
    return Note("hundredths", ticker, message)
