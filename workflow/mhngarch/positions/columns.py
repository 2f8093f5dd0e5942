"""Find which column of a table of positions holds the ticker, the quantity and so on."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from mhngarch.sheets.fields import Cells, Field, Fields
from mhngarch.sheets.options import setting
from mhngarch.sheets.vocabulary import word_key

_FIELDS = {
    "ticker": Field(
        "holdingticker ticker symbol tickersymbol stocksymbol tradingsymbol tickers symbols "
        "símbolo symbole symbool symbolcusip symbolisin symboolisin símboloisin tickerisin "
        "financialinstrument instrument securityid stockcode code security 代码",
        required=True,
        unless=("name", "identifier", "underlying", "contract"),
    ),
    "contract": Field("optioncode optionsymbol contractsymbol"),
    "name": Field(
        "description securitydescription investmentname securityname name product producto "
        "produit produkt prodotto bezeichnung stock asset holding investment company 名称"
    ),
    "identifier": Field("isin cusip sedol wkn"),
    "underlying": Field("underlyingsymbol underlying underlyingticker"),
    "quantity": Field(
        "quantity qty shares position pos units contracts unitsheld sharesheld numberofshares "
        "noofshares quantityheld netquantity netqty openquantity positionsize quantityavailable "
        "sharesparvalue aantal anzahl stück stückzahl menge quantité cantidad quantità quantidade "
        "antal 持有数量 数量",
        "number",
        required=True,
    ),
    "price": Field(
        "markprice mark marketprice closeprice closingprice lastprice currentprice price "
        "shareprice last ltp close closing slotkoers kurs cours precio prezzo 现价",
        "number",
        # Interactive Brokers puts a C before a price that is the last close.
        trim=lambda cell: re.sub(r"^C(?=\d)", "", cell),
    ),
    "value": Field(
        "marketvalue mktval mktvalue currentvalue curval positionvalue markvalue endingvalue "
        "closevalue totalvalue value netliq localvalue lokalewaarde waarde wert valeur valor 市值",
        "number",
    ),
    "base_value": Field("", "number"),
    "kind": Field("kind assetclass assetcategory assettype securitytype instrumenttype sectype"),
    # Some brokers put the account's type here, where "Cash" does not make a holding cash.
    "type": Field("type"),
    "right": Field("putcall callput right optiontype cp"),
    "side": Field("side longshort direction positiondirection ls buysell bs action"),
    "strike": Field("strike strikeprice exerciseprice", "number"),
    "expiry": Field("expiry expiration expirationdate expirydate expdate exp maturity"),
    "multiplier": Field("multiplier mult contractsize contractmultiplier", "number"),
    "implied_vol": Field(
        "impliedvol impliedvolatility implvol iv", "number", trim=lambda cell: cell.rstrip(" %")
    ),
    "underlying_price": Field("underlyingprice underlyinglastprice underlyinglast", "number"),
    "exercise": Field("exercise exercisestyle"),
    "settlement": Field("settlement"),
    "delivery": Field("delivery"),
    "group": Field("group sector gicssector"),
    "reason": Field("reason"),
    "currency": Field(
        "currency currencyprimary ccy marketpricecurrency pricecurrency valuta währung devise "
        "divisa localcurrency"
    ),
    "rate": Field("fxratetobase fxrate exchangerate", "number"),
    "detail": Field("levelofdetail datadiscriminator"),
    "date": Field("reportdate asof asofdate cobdate valuationdate positiondate"),
}
NUMBERS = [name for name, field in _FIELDS.items() if field.type == "number"]
CURRENCIES = (
    "USD EUR GBP JPY CHF CAD AUD NZD HKD SGD CNY CNH INR KRW TWD SEK NOK DKK PLN CZK HUF ILS TRY "
    "ZAR BRL MXN GBX"
)
_CURRENCY_IN_HEADER = re.compile(rf"(?:\b(?:in|en) |[( _])({CURRENCIES.replace(' ', '|')})\)?$")
# A table with one of these lists trades or dividends. Lots may have the second kind too.
_TRADES = re.compile(
    "transaction(type|code|date)|transcode|action|activity(type|date)|exectime|datetime|buysell"
    "|ordertype|orderid|proceeds|netamount|paydate|timeplaced|poseffect"
)
_TRADES_OR_LOTS = re.compile("tradedate|settle(ment)?date|commissions?")
_PURCHASE = re.compile(
    "purchas|acqui|open|entry|entered|bought|buy|trade(date|price)|settle|lot|added|since"
    "|holdingperiod|kauf|achat|compra|koop"
)
_OTHER_HEADERS = re.compile(
    "(client)?account.*|.*date|time|amount|balance|field(name|value)|total.*|endingcash|pl.*"
)
_KNOWN = {key for field in _FIELDS.values() for key in field.keys}


def header_currency(header: str) -> str:
    """The currency that a header names, as in "Value in EUR" or "Value (GBP)"."""
    found = _CURRENCY_IN_HEADER.search(header)
    return found[1] if found else ""


@lru_cache(maxsize=1000)
def _key(header: str) -> str:
    # "Price (%)" and "Value %" are changes or shares, whatever their words.
    key = word_key(_CURRENCY_IN_HEADER.sub("", header))
    return f"{key}%" if "%" in header and key not in _FIELDS["implied_vol"].keys else key


FIELDS = Fields("positions", _FIELDS, setting("columns"), _key)


def find_columns(
    header: Sequence[str], names: Mapping[str, str], cells: Cells | None = None
) -> dict[str, int]:
    """The column of each field that the header has, or that the user `names`.

    A value whose header names a currency, as "Value in EUR" does, is the `base_value`.
    """
    found, keys = FIELDS.find(header, names, cells), [_key(cell) for cell in header]
    values = [i for i, key in enumerate(keys) if key in _FIELDS["value"].keys]
    if (in_currency := [i for i in values if header_currency(header[i])]) and "value" not in names:
        others = ["" if i in in_currency else cell for i, cell in enumerate(header)]
        found = {"base_value": in_currency[0]} | FIELDS.find(others, names, cells)
    # An amount could be money, so it counts as a quantity only where a value can confirm that.
    if "amount" in keys and "price" in found and values:
        found.setdefault("quantity", keys.index("amount"))
    if "holding" in keys and keys.index("holding") not in found.values():
        found.setdefault("quantity", keys.index("holding"))
    if "quantity" in found and not found.keys() & {"ticker", "name", "underlying"} and not keys[0]:
        found["ticker"] = 0  # A DataFrame's index.
    return found


def _has_figures(row: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[-+($]*[\d.,]*\d[\d.,e-]*\)?", cell) for cell in row)


def is_positions_header(row: Sequence[str], names: Mapping[str, str]) -> bool:
    """Whether a row heads a table with quantities of securities."""
    return not _has_figures(row) and not FIELDS.missing(find_columns(row, names))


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


def is_purchase_header(header: str) -> bool:
    """Whether a header is that of the day or the price at which a lot was bought."""
    return bool(_PURCHASE.search(_key(header)))


def is_account_header(header: str) -> bool:
    """Whether a header may be that of a column of account numbers."""
    return bool(re.search(r"account|acct|konto|depot|compte|cuenta|client", _key(header)))
