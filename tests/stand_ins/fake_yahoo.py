"""Yahoo's servers, in place of the HTTP client beneath the real yfinance. Nothing is sent."""

import json
from dataclasses import dataclass, field
from urllib.parse import unquote

import pandas as pd

NO_DATA = "No data found, symbol may be delisted"


@dataclass
class FakeYahoo:
    """`trouble(symbol)` may return the (status, text) of a bad reply, or raise."""

    prices: pd.DataFrame
    zones: dict = field(default_factory=dict)
    trouble: object = None
    requests: list = field(default_factory=list)
    asked: list = field(default_factory=list)
    waits: list = field(default_factory=list)

    def install(self, monkeypatch, folder):
        import curl_cffi
        import requests
        import yfinance

        def no_network(*_, **__):
            raise SystemExit("a request got past the fake")

        monkeypatch.setattr(curl_cffi.Curl, "perform", no_network)
        monkeypatch.setattr(requests.Session, "send", no_network)
        monkeypatch.setattr(curl_cffi.requests.Session, "request", self.request)
        yfinance.set_tz_cache_location(str(folder))
        yfinance.data.YfData.cache_get.cache_clear()
        # Its one session remembers an earlier test's cookie.
        monkeypatch.setattr(yfinance.data.SingletonMeta, "_instances", {})

    def request(self, method, url, params=None, **_):
        from curl_cffi.requests import Response

        self.requests.append(url)
        symbol = unquote(url.partition("/chart/")[2])
        wants_prices = "period1" in (params or {})
        if wants_prices:
            self.asked.append(symbol)
        bad = self.trouble and self.trouble(symbol if wants_prices else None)
        other = "crumb" if "getcrumb" in url else "{}"
        status, text = bad or (self.chart(symbol, params) if symbol else (200, other))
        reply = Response()
        reply.url, reply.status_code, reply.content = url, status, text.encode()
        reply.ok = status < 400
        return reply

    def chart(self, symbol, params):
        if symbol not in self.prices:
            error = {"code": "Not Found", "description": NO_DATA}
            return 404, json.dumps({"chart": {"result": None, "error": error}})
        zone, closes = self.zones.get(symbol, "America/New_York"), self.prices[symbol].dropna()
        opens = (closes.index + pd.Timedelta(hours=9.5)).tz_localize(zone).as_unit("s").asi8
        shown = (opens >= params.get("period1", opens[-1])) & (opens < params.get("period2", 2e10))
        values = closes[shown].tolist()
        quote = dict.fromkeys(["open", "high", "low", "close"], values)
        indicators = {
            "quote": [quote | {"volume": [1000] * len(values)}],
            "adjclose": [{"adjclose": [0.9 * value for value in values]}],
        }
        meta = {"instrumentType": "EQUITY", "currency": "USD", "exchangeTimezoneName": zone}
        result = {"meta": meta, "timestamp": opens[shown].tolist(), "indicators": indicators}
        return 200, json.dumps({"chart": {"result": [result], "error": None}})


EMPTY = (200, json.dumps({"chart": {"result": [], "error": None}}))
