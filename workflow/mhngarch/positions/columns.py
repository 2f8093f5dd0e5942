"""Find which column of a table of positions holds the ticker, the quantity and so on."""

import re
from collections.abc import Sequence
from functools import lru_cache

from mhngarch.sheets.vocabulary import word_key

# Headers without case, punctuation or brackets, the most telling first.
WORDS = {
    "symbol": "ticker symbol tickersymbol stocksymbol tradingsymbol tickers symbols símbolo "
    "symbole symbool symbolcusip symbolisin symboolisin símboloisin tickerisin "
    "financialinstrument instrument securityid stockcode code security 代码",
    "contract": "optioncode optionsymbol contractsymbol",
    "name": "description securitydescription investmentname securityname name product producto "
    "produit produkt prodotto bezeichnung stock asset holding investment company 名称",
    "identifier": "isin cusip sedol wkn",
    "underlying": "underlyingsymbol underlying underlyingticker",
    "quantity": "quantity qty shares position pos units contracts unitsheld sharesheld "
    "numberofshares noofshares quantityheld netquantity netqty openquantity positionsize "
    "quantityavailable aantal anzahl stück stückzahl menge quantité cantidad quantità "
    "quantidade antal 持有数量 数量",
    "price": "markprice mark marketprice closeprice closingprice lastprice currentprice price "
    "shareprice last ltp close closing slotkoers kurs cours precio prezzo 现价",
    "value": "marketvalue mktval mktvalue currentvalue curval positionvalue markvalue endingvalue "
    "closevalue totalvalue value netliq localvalue lokalewaarde waarde wert valeur valor 市值",
    "kind": "kind assetclass assetcategory assettype securitytype instrumenttype sectype",
    # Some brokers put the account's type here, where "Cash" does not make a holding cash.
    "type": "type",
    "right": "putcall callput right optiontype cp",
    "side": "side longshort direction positiondirection ls",
    "strike": "strike strikeprice exerciseprice",
    "expiry": "expiry expiration expirationdate expirydate expdate exp maturity",
    "multiplier": "multiplier mult contractsize contractmultiplier",
    "implied_vol": "impliedvol impliedvolatility implvol iv",
    "underlying_price": "underlyingprice underlyinglastprice underlyinglast",
    "exercise": "exercise exercisestyle",
    "settlement": "settlement",
    "delivery": "delivery",
    "group": "group",
    "reason": "reason",
    "currency": "currency currencyprimary ccy marketpricecurrency pricecurrency valuta währung "
    "devise divisa",
    "rate": "fxratetobase fxrate exchangerate",
    "detail": "levelofdetail datadiscriminator",
    "date": "reportdate asof asofdate cobdate valuationdate positiondate",
}
NUMBERS = (
    *("quantity", "price", "value", "base_value", "strike", "multiplier", "implied_vol"),
    *("underlying_price", "rate"),
)
CURRENCIES = (
    "USD EUR GBP JPY CHF CAD AUD NZD HKD SGD CNY CNH INR KRW TWD SEK NOK DKK PLN CZK HUF ILS TRY "
    "ZAR BRL MXN GBX"
)
_MEANINGS = {meaning: [word_key(w) for w in words.split()] for meaning, words in WORDS.items()}
_CURRENCY_IN_HEADER = re.compile(rf"(?:\b(?:in|en) |[( _])({CURRENCIES.replace(' ', '|')})\)?$")
# A table with one of these lists trades or dividends. Lots may have the second kind too.
_TRADES = re.compile(
    "transaction(type|code|date)|transcode|action|activity(type|date)|exectime|datetime|buysell"
    "|ordertype|orderid|proceeds|netamount|paydate"
)
_TRADES_OR_LOTS = re.compile("tradedate|settle(ment)?date|commissions?")
_OTHER_HEADERS = re.compile(
    "(client)?account.*|.*date|time|amount|balance|field(name|value)|total.*|endingcash|pl.*"
)
_KNOWN = {word for words in _MEANINGS.values() for word in words}


def header_currency(header: str) -> str:
    """The currency that a header names, as in "Value in EUR" or "Value (GBP)"."""
    found = _CURRENCY_IN_HEADER.search(header)
    return found[1] if found else ""


@lru_cache(maxsize=1000)
def _key(header: str) -> str:
    # "Price (%)" and "Value %" are changes or shares, whatever their words.
    key = word_key(_CURRENCY_IN_HEADER.sub("", header))
    return f"{key}%" if "%" in header and key not in _MEANINGS["implied_vol"] else key


def find_columns(header: Sequence[str]) -> dict[str, int]:
    """The column of each meaning in `WORDS` that the header has.

    A value whose header names a currency, as "Value in EUR" does, has the meaning `base_value`.
    """
    keys = [_key(cell) for cell in header]
    found = {}
    for meaning, words in _MEANINGS.items():
        if word := next((word for word in words if word in keys), None):
            found[meaning] = keys.index(word)
    values = [i for i, key in enumerate(keys) if key in _MEANINGS["value"]]
    if in_currency := [i for i in values if header_currency(header[i])]:
        found["base_value"] = in_currency[0]
        del found["value"]
        if plain := [i for i in values if i not in in_currency]:
            found["value"] = min(plain, key=lambda i: _MEANINGS["value"].index(keys[i]))
    # An amount could be money, so it counts as a quantity only where a value can confirm that.
    if "amount" in keys and "price" in found and values:
        found.setdefault("quantity", keys.index("amount"))
    if "quantity" in found and not found.keys() & {"symbol", "name", "underlying"} and not keys[0]:
        found["symbol"] = 0  # A DataFrame's index.
    return found


def _has_figures(row: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[-+($]*[\d.,]*\d[\d.,e-]*\)?", cell) for cell in row)


def is_positions_header(row: Sequence[str]) -> bool:
    """Whether a row heads a table with quantities of securities."""
    if _has_figures(row):
        return False
    found = find_columns(row)
    return "quantity" in found and bool(
        found.keys() & {"symbol", "name", "identifier", "underlying", "contract"}
    )


def is_any_header(row: Sequence[str]) -> bool:
    """Whether a row heads a table of any kind, and so ends the one before."""
    if any(re.search(r"\d{3}", cell) for cell in row) or _has_figures(row):
        return False
    keys = {_key(cell) for cell in row if cell}
    known = sum(key in _KNOWN or bool(_OTHER_HEADERS.fullmatch(key)) for key in keys)
    return known >= 3 or (known == 2 and len(keys) < 5 and "stock" not in keys)


def lists_trades(header: Sequence[str], *, or_lots: bool = False) -> bool:
    """Whether a header is that of trades. `or_lots` also counts words that lots may have."""
    keys = [_key(cell) for cell in header]
    return any(_TRADES.fullmatch(k) or (or_lots and _TRADES_OR_LOTS.fullmatch(k)) for k in keys)


def is_account_header(header: str) -> bool:
    """Whether a header may be that of a column of account numbers."""
    return bool(re.search(r"account|acct|konto|depot|compte|cuenta|client", _key(header)))
