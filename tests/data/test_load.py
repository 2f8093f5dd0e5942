"""Sources of prices. The real yfinance runs over a fake HTTP layer, so nothing is requested."""

from datetime import datetime

import pandas as pd
import pytest
from curl_cffi.requests.exceptions import DNSError

from mhngarch.data.from_config import NotDownloaded, load_universe
from mhngarch.data.yahoo import downloads, requests
from mhngarch.errors import InputError
from stand_ins.fake_yahoo import EMPTY, FakeYahoo

PAPER = {
    "source": "yahoo",
    "index": "DJI",
    "tickers": ["KO", "WBA"],
    "start": "2021-01-05",
    "end": "2022-06-01",
    "yahoo_symbols": {"DJI": "^DJI"},
}


@pytest.fixture(autouse=True)
def service(walks, monkeypatch, tmp_path_factory):
    fake = FakeYahoo(walks.rename(columns={"DJI": "^DJI"}))
    fake.install(monkeypatch, tmp_path_factory.mktemp("yfinance"))
    monkeypatch.setattr(downloads.time, "sleep", fake.waits.append)
    return fake


def test_closes_are_downloaded_once(service, walks, tmp_path):
    expected = walks.loc["2021-01-05":"2022-06-01", ["DJI", "KO", "WBA"]]
    first, second = load_universe(PAPER, tmp_path), load_universe(PAPER, tmp_path, download=False)
    for universe in (first, second):
        pd.testing.assert_frame_equal(universe.prices, expected, check_freq=False, check_exact=True)
    assert first.notes == second.notes
    with pytest.raises(NotDownloaded):
        load_universe(PAPER | {"tickers": ["KO", "BRK-B"]}, tmp_path, download=False)
    load_universe(PAPER | {"tickers": ["KO", "BRK-B"]}, tmp_path)
    assert service.asked == ["^DJI", "KO", "WBA", "BRK-B"]
    assert service.waits == []


@pytest.mark.parametrize("reply", [(503, "<html>"), (200, "<html>"), (200, "{}"), EMPTY])
def test_a_retry_sends_a_new_request(service, tmp_path, reply):
    service.trouble = lambda symbol: symbol == "KO" and len(service.waits) < 2 and reply
    assert load_universe(PAPER, tmp_path).prices.shape[1] == 3
    assert service.waits == [2, 8] and service.asked.count("WBA") == 1


def unreachable(_):
    raise DNSError("Could not resolve host")


@pytest.mark.parametrize(
    ("trouble", "cause", "waits", "most_requests"),
    [
        (lambda _: (429, "Too Many Requests"), r"throttling requests \(HTTP 429\)", [], 9),
        (lambda _: (503, "<html>"), r"unavailable \(HTTP 503\)", [2, 8, 30], 80),
        (unreachable, "could not be reached.*resolve host", [2, 8, 30], 40),
    ],
)
def test_an_outage_is_named_and_not_every_ticker_is_tried(
    service, tmp_path, trouble, cause, waits, most_requests
):
    service.trouble = trouble
    with pytest.raises(InputError, match=f"{cause}.*Not requested") as caught:
        load_universe(PAPER | {"tickers": [f"S{number}" for number in range(30)]}, tmp_path)
    assert "delisted" not in str(caught.value)
    assert service.waits == waits and len(service.requests) <= most_requests


def test_what_came_before_the_throttling_is_kept(service, tmp_path):
    service.trouble = lambda symbol: symbol == "KO" and (429, "Too Many Requests")
    with pytest.raises(InputError, match=r"for KO: .*429.*after that: WBA.*other 1 are kept"):
        load_universe(PAPER, tmp_path)
    service.trouble, service.asked = None, []
    load_universe(PAPER, tmp_path)
    assert service.asked == ["KO", "WBA"]


def test_symbols_that_always_fail_do_not_hold_up_the_others(service, tmp_path):
    service.trouble = lambda symbol: symbol in ("^DJI", "KO") and (500, "")
    with pytest.raises(InputError, match=r"HTTP 500.*other 1 are kept"):
        load_universe(PAPER, tmp_path)


@pytest.mark.parametrize(
    ("now", "zone", "last"),
    [
        ("2022-06-02T01:00+09:00", "America/New_York", "2022-05-31"),
        ("2022-06-02T01:00+09:00", "Asia/Tokyo", "2022-06-01"),
        ("2022-06-01T19:00-07:00", "Asia/Tokyo", "2022-06-01"),
        ("2022-06-01T19:00-07:00", "America/New_York", "2022-05-31"),
    ],
)
def test_today_is_the_exchanges(service, tmp_path, monkeypatch, now, zone, last):
    service.zones["KO"] = zone
    monkeypatch.setattr(requests, "_now", lambda: datetime.fromisoformat(now))
    prices = downloads.yahoo_prices({"KO": "KO"}, None, None, tmp_path).prices
    assert (prices.index[0], prices.index[-1]) == (pd.Timestamp("2021-01-04"), pd.Timestamp(last))


def test_yfinance_is_left_as_it_was(service, tmp_path):
    import yfinance

    load_universe(PAPER, tmp_path)
    assert yfinance.config.debug.hide_exceptions
    assert not {"get", "cache_get"} & set(vars(yfinance.data.YfData()))


def test_a_delisted_stock_can_be_excluded_or_supplied(service, walks, tmp_path):
    del service.prices["WBA"]
    with pytest.raises(InputError, match=r"WBA: Yahoo says .No data.*exclude: \[WBA\].*extra_pr"):
        load_universe(PAPER, tmp_path)
    assert service.waits == []
    service.asked.clear()

    without = load_universe(PAPER | {"exclude": ["WBA"]}, tmp_path)
    assert list(without.prices) == ["DJI", "KO"]
    assert "WBA is left out" in without.notes[-1].message

    walks["WBA"].rename("Close").to_csv(tmp_path / "WBA.csv")
    supplied = load_universe(PAPER | {"extra_prices": [tmp_path / "WBA.csv"]}, tmp_path)
    assert supplied.prices.at["2022-06-01", "WBA"] == walks.at["2022-06-01", "WBA"]
    assert service.asked == []


@pytest.mark.parametrize("pattern", ["KO*.csv", "KO*.sha256"])
def test_a_changed_download_is_refused(service, tmp_path, pattern):
    load_universe(PAPER, tmp_path)
    (file,) = tmp_path.glob(pattern)
    file.write_text("1" + file.read_text())
    with pytest.raises(InputError, match="does not match its hash"):
        load_universe(PAPER, tmp_path)


def test_a_symbol_cannot_write_outside_the_folder(service, tmp_path):
    service.prices["../UP"] = service.prices["KO"]
    load_universe(PAPER | {"tickers": ["../UP"]}, tmp_path / "kept")
    assert {file.parent.name for file in tmp_path.rglob("*.csv")} == {"kept"}


def test_files_replace_the_source_and_extra_files_replace_a_series(service, walks, tmp_path):
    walks.to_csv(tmp_path / "all.csv")
    (2 * walks["KO"][20:]).to_csv(tmp_path / "other.csv")
    files = {"prices": [tmp_path / "all.csv"], "extra_prices": [tmp_path / "other.csv"]}
    universe = load_universe({"source": "yahoo", "index": "DJI"} | files, tmp_path)
    assert list(universe.prices) == list(walks)
    assert universe.prices["KO"].dropna().tolist() == (2 * walks["KO"][20:]).tolist()
    assert "KO comes from other.csv, not from all.csv." in [n.message for n in universe.notes]
    assert service.asked == []
    with pytest.raises(InputError, match=r"`index`.*Candidates: DJI\."):
        load_universe(files, tmp_path)


def test_the_sample(tmp_path):
    prices = load_universe({"source": "sample"}, tmp_path).prices
    assert (prices.columns[0], prices.shape) == ("SP500", (1008, 21))
    assert prices.index[-1] == pd.Timestamp("2022-12-28")
    earlier = load_universe({"start": "2007-01-03", "end": "2009-12-31"}, tmp_path)
    assert earlier.prices.index[0] == pd.Timestamp("2007-01-03")
