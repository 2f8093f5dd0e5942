"""Made-up copies of real files' faults, each with its right result."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch import DataWarning, read_quotes
from mhngarch.cli.main import main
from mhngarch.quotes.sample import Conventions, standard_sample
from support.option_quotes import calendar_vols

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HERE = Path(__file__).parent / "awkward"
BARCHART = "acme-options-exp-2024-06-21-monthly-show-all-stacked-03-14-2024"


def read(name, **options):
    return read_quotes(HERE / f"{name}.csv", **options)


@cache
def sample(name, **conventions):
    return standard_sample(read(name), Conventions(**conventions))


def contracts(table):
    return table.iloc[:, :7].to_dict("list")


@pytest.mark.parametrize(
    ("name", "reason", "count"),
    [
        ("split_none", "without a bid", 3),
        ("split_one_leftover", "from before a split or stale", 1),
        ("split_many_leftovers", "from before a split or stale", 132),
        ("mini_contracts", "mini or adjusted", 42),
    ],
)
def test_contracts_that_do_not_belong_are_only_counted(name, reason, count):
    pd.testing.assert_frame_equal(sample(name).quotes, sample("plain").quotes)
    assert sample(name).dropped == sample("plain").dropped | {reason: count}


def test_an_expiry_whose_only_pairs_predate_a_split_gives_no_forward():
    ours, clean = sample("split_wrong_forward"), sample("plain")
    assert ours.curve.days == [25, 131] and "before a split" in ours.notes[0].message
    assert ours.curve.at([68])[0] == pytest.approx(clean.curve.forward[1], abs=0.02)


@pytest.mark.parametrize(
    ("name", "exchange", "days", "vol"),
    [
        ("ivolatility_settlement_price", "auto", [12, 31, 70], 0.2),
        ("optionmetrics_am_set_flag", "auto", [19], 0.2),
        ("sx5e_calendar", "auto", [14, 45, 90], 0.15),
        ("nifty_calendar", "auto", [12, 46, 83], 0.15),
        ("crypto_24_7", "24/7", [36, 99, 190], 0.6),
        ("crypto_24_7", "auto", [36, 99, 190], 0.6),
        ("deribit", "auto", [36, 99, 190], 0.6),
    ],
)
def test_the_clock_is_the_markets_own(name, exchange, days, vol):
    ours = sample(name, exchange=exchange)
    assert ours.curve.days == days and "wrong_calendar" not in {note.kind for note in ours.notes}
    np.testing.assert_allclose(ours.quotes["market_vol"], vol, atol=1e-3)


def test_a_file_named_for_a_saturday_is_of_the_friday():
    with pytest.warns(DataWarning, match="Saturday 2024-03-16, when XNYS was closed"):
        assert set(read("saturday_20240316")["date"]) == {pd.Timestamp("2024-03-15")}


def test_american_quotes_of_one_volatility_are_flat():
    ours = sample("american_flat_20", rate=0.055)
    assert ours.curve.forward[-1] == pytest.approx(105.65, abs=0.02)
    np.testing.assert_allclose(calendar_vols(ours.quotes), 0.2, atol=2e-4)


def test_vendors_layouts_give_the_plain_files_quotes():
    plain = read("plain")
    assert contracts(read("2024-03-14-StockAndOptionQuoteForACME")) == contracts(plain)
    assert contracts(read("omon", date="2024-03-14")) == contracts(plain)
    assert contracts(read(BARCHART)) == contracts(plain[plain["expiry"] == "2024-06-21"])
    assert contracts(read("nse_blank_row")) == contracts(plain[1:])


def test_prices_in_coins_are_turned_into_money_or_refused():
    coins, money = read("deribit"), read("crypto_24_7")
    assert coins.iloc[:, :5].equals(money.iloc[:, :5])
    np.testing.assert_allclose(coins[["bid", "ask"]], money[["bid", "ask"]], atol=2.5)
    with pytest.raises(mhngarch.InputError, match=r"in coins.*found are: timestamp.*spot=NAME"):
        read_quotes(pd.read_csv(HERE / "deribit.csv").drop(columns="index_price"))


def calibrate(capsys, tmp_path, name, prices):
    flags = ["--prices", str(HERE / prices), "--methods", "returns", "--out", str(tmp_path)]
    status = main(["calibrate", str(HERE / name), *flags])
    return status, " ".join("".join(capsys.readouterr()).split())


def test_the_close_serves_quotes_that_are_all_out_of_the_money(capsys, tmp_path):
    status, text = calibrate(capsys, tmp_path, "otm_only.csv", "otm_only_closes.csv")
    assert status == 0 and "forwards come from the close, 1,000.00" in text
    quotes = pd.read_csv(tmp_path / "tables/quotes.csv")
    np.testing.assert_allclose(quotes["market_vol"], 0.2, atol=2e-4)


def test_closes_a_little_below_the_quotes_may_be_from_a_spin_off(capsys, tmp_path):
    status, text = calibrate(capsys, tmp_path, "plain.csv", "spinoff_closes.csv")
    assert status == 2 and "spin-off" in text
