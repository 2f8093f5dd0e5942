"""Recognise by their tickers the series that are not a company's stock."""

import re

from mhngarch.data.tickers import index_symbol

_CURRENCIES = (
    "USD|EUR|JPY|GBP|CHF|CAD|AUD|NZD|CNY|CNH|HKD|SGD|INR|KRW|TWD|SEK|NOK|DKK|PLN|CZK|HUF|TRY|ZAR"
    "|MXN|BRL|RUB|ILS|THB|IDR|XAU|XAG|XPT|XPD|BTC|ETH|XRP|DOGE|ADA|BNB|XLM|XMR"
)
# Yahoo's marks for indices, currencies, futures and coins; Bloomberg's; and FRED's exchange rates.
_MARKED = re.compile(
    rf"\^.+|.+=[XF]?|.+ (CURNCY|COMDTY|INDEX)|.+-(USDT?|EUR)|({_CURRENCIES})[ /_.-]?"
    rf"({_CURRENCIES}|USDT)|DEX[A-Z]{{4}}|{_CURRENCIES}"
)
_COMMODITIES = re.compile(
    r"(spot )?(gold|silver|platinum|copper|oil|brent|crude( oil)?|natural gas|bitcoin|ethereum)"
    r"( spot| futures?)?"
)
_FUNDS = re.compile(
    r"SPY|IVV|VOO|VTI|QQQ|DIA|IWM|MDY|RSP|EFA|EEM|VEA|VWO|EW[A-Z]|FXI|XL[BCEFIKPUVY]|XLRE|VNQ"
    r"|GLD|IAU|SLV|USO|UNG|DBC|GDX|UUP|FX[ABCEFY]|TLT|IEF|SHY|BIL|TIP|AGG|BND|LQD|HYG|VIX|VXX"
)


def may_report_earnings(ticker: str) -> bool:
    """Whether a ticker may be a company's, and so have earnings announcements.

    It is not if it names an index, a currency, a commodity, a coin or one of the largest funds.
    """
    name = ticker.strip().upper()
    # GOLD in capitals is a listed firm.
    is_commodity = ticker != "GOLD" and _COMMODITIES.fullmatch(name.lower())
    return not (
        is_commodity or _MARKED.fullmatch(name) or _FUNDS.fullmatch(name) or index_symbol(name)
    )
