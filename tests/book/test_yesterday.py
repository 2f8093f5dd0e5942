"""`previous`: yesterday's gain, why the VaR changed, the history, and the stored report."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import mhngarch
from mhngarch.book.yesterday import CAUSES
from mhngarch.errors import InputError
from support.book_fits import book, caught, day, option, stock, toy_fit, toy_prices

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
EUROPEAN = {"exercise": "european"}


@cache
def later(*closes):
    """The toy fit, whose last closes are 100, after days with these closes of IDX, A and <B>."""
    days = [day(ahead) for ahead in range(1, len(closes) + 1)]
    return toy_fit().update(pd.DataFrame(closes, days, toy_prices().columns))


def risk(fit, *rows, paths=4000, **terms):
    return fit.risk(book=book(*rows), paths=paths, **terms)


def black_put(spot, strike, days, volatility):
    deviation, discounted = volatility * (days / 252) ** 0.5, strike * np.exp(-0.05 * days / 252)
    d1 = np.log(spot / discounted) / deviation + deviation / 2
    return discounted * norm.cdf(deviation - d1) - spot * norm.cdf(-d1)


def test_the_gain_is_that_of_yesterdays_book_at_todays_prices():
    first = risk(toy_fit(), stock(100), stock(-40, "<B>"), option(quantity=-3, price=4.5))
    rows = stock(500), option(quantity=-1, price=9.25)
    second = risk(later((96, 91, 103)), *rows, previous=first)
    assert second.gains["gain"].tolist() == pytest.approx([-900, -120, -300 * 4.75])
    night = second.history.iloc[-1]
    assert night["gain"] == pytest.approx(-2445) and night["breached"]
    assert night["previous_VaR"] == first.value_at_risk and night["VaR"] == second.value_at_risk
    assert second.history["breached"].isna().tolist() == [True, False]


def test_what_stands_in_for_a_missing_mark_is_said():
    held = option(ticker="IDX", implied_vol=0.4, **EUROPEAN)
    first, fallen = risk(toy_fit(), stock(), held), later((95, 94, 96))
    unmarked = held | {"implied_vol": np.nan}
    for rows in ([stock()], [stock(), unmarked]):
        second, said = caught(lambda: risk(fallen, *rows, previous=first))  # noqa: B023
        assert second.gains["mark"].tolist() == ["close", "carried"]
        assert "previous implied volatility" in said["gain_stand_in"]
        assert first.positions.index[1] in said["gain_stand_in"]
        value = second.gains["gain"].iloc[1] / 100 + black_put(100, 100, 40, 0.4)
        assert black_put(95, 100, 39, 0.4) < value < black_put(95, 100, 39, 0.5)


def test_an_option_that_expired_on_the_way_is_settled_on_its_own_day():
    rows = option("call", 98, 1, 2, price=2.5), option("put", 90, 1, price=0.05)
    first, fit = risk(toy_fit(), *rows), later((100, 103, 100), (101, 99, 101))
    second, said = caught(lambda: risk(fit, stock(200), previous=first))
    # The calls were worth 103 - 98 at their expiry.
    assert second.gains["gain"].tolist() == pytest.approx([200 * (5 - 2.5), -5], abs=1e-3)
    assert second.change["trades"] == 0
    assert "2 sessions" in said["previous_gap"] and second.history["breached"].isna().all()


def test_a_split_overnight_is_no_gain_and_no_trade():
    first = risk(toy_fit(), stock(100), option(price=4.5))
    prices = pd.concat([toy_prices().tail(5), later((101, 102, 100)).prices.tail(1)])
    fit = toy_fit().update(prices.assign(A=prices["A"] / 2))
    rows = stock(200), option(strike=50, quantity=2, price=1.8)
    second, said = caught(lambda: risk(fit, *rows, previous=first))
    assert second.gains["gain"].tolist() == pytest.approx([200, 360 - 450])
    assert second.change["trades"] == 0 and "split" in said["previous_split"]


@pytest.mark.parametrize("horizon", [1, 3])
def test_the_causes_add_up_and_a_night_without_trades_has_none(horizon):
    rows = stock(100), stock(80, "<B>"), option(quantity=-2)
    first = risk(toy_fit(), *rows, horizon=horizon)
    second = risk(later((97, 95, 98)), *rows, previous=first, horizon=horizon)
    assert tuple(second.change.index) == CAUSES and second.change["trades"] == 0
    assert second.change.sum() == pytest.approx(second.value_at_risk - first.value_at_risk)
    assert second.change["volatilities"] > 0
    assert second.history["VaR"].iloc[0] == risk(toy_fit(), *rows).value_at_risk


def test_each_cause_has_its_own_size():
    """One stock's VaR is its value times a quantile of its return, which integration gives."""
    before, after = toy_fit(), later((96, 90, 99))
    first = risk(before, stock(100), paths=50_000)
    change = risk(after, stock(300), previous=first, paths=50_000).change
    old, new = (-np.expm1(-fit.value_at_risk().at["A", "VaR"]) for fit in (before, after))
    assert change["prices and time"] == pytest.approx(-1000 * old, rel=0.04)
    assert change["trades"] == pytest.approx(18_000 * new, rel=0.04)
    both = change["volatilities"] + change["correlation"]
    assert both == pytest.approx(9000 * (new - old), rel=0.06)


def test_a_quiet_night_shows_no_noise():
    rows, quiet = (
        (stock(100), stock(-50, "<B>"), option(quantity=-2)),
        later((100.01, 99.99, 100.01)),
    )
    changes = []
    for seed in range(4):
        first = risk(toy_fit(), *rows, seed=seed, paths=20_000)
        changes.append(risk(quiet, *rows, previous=first, seed=seed, paths=20_000).change)
    assert (pd.concat(changes, axis=1).std(axis=1) < first.summary["VaR_error"] / 5).all()


def test_a_small_trade_in_a_new_asset_is_not_blamed_for_the_new_paths():
    first = risk(toy_fit(), stock(1000))
    second = risk(later((100.5, 100.2, 100.1)), stock(1000), stock(1, "<B>"), previous=first)
    assert 0 < second.change["trades"] < 5 < abs(second.change["other"])
    assert second.change.sum() == pytest.approx(second.value_at_risk - first.value_at_risk)


def test_a_book_may_come_from_cash_and_return_to_it():
    cash = {"ticker": "USD", "kind": "cash", "quantity": 100}
    first = risk(toy_fit(), cash)
    second = risk(later((99, 98, 97)), option(days=1), option(days=2), previous=first)
    assert second.history["gain"].iloc[-1] == 0
    assert second.change["trades"] == pytest.approx(second.value_at_risk)
    third = risk(later((99, 98, 97), (99.5, 101, 98)), cash, previous=second)
    assert third.change.sum() == pytest.approx(-second.value_at_risk)


def test_a_folder_gives_what_its_result_gives_and_a_night_run_again_is_replaced(tmp_path):
    rows, fit = (stock(100, group="007"), option(price=4.5)), later((97, 95, 98))
    first = risk(toy_fit(), *rows)
    first.save(tmp_path)
    second = risk(fit, *rows, previous=tmp_path)
    pd.testing.assert_series_equal(second.change, risk(fit, *rows, previous=first).change)
    second.save(tmp_path)
    again, said = caught(lambda: risk(fit, stock(300), rows[1], previous=tmp_path))
    assert "already covers 2022-12-06" in said["no_new_day"]
    assert again.history["gain"].equals(second.history["gain"]) and again.change["trades"] > 0
    assert again.history["VaR"].tolist() == [first.value_at_risk, again.value_at_risk]
    with pytest.raises(InputError, match="after the model's last close"):
        risk(toy_fit(), *rows, previous=tmp_path)
    with pytest.raises(InputError, match="history of 2 nights"):
        risk(fit, *rows).save(tmp_path)


def test_a_holding_that_the_model_has_lost_is_named():
    first = risk(toy_fit(), stock(100), stock(10, "<B>"))
    fit = mhngarch.fit(later((99, 98, 97)).prices, "IDX", ["A"], rate=0.05)
    second, said = caught(lambda: risk(fit, stock(100), previous=first))
    assert second.history["gain"].iloc[-1] == pytest.approx(-200)
    assert "<B>" in said["previous_unvalued"] and "other" in second.change


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    risk(toy_fit(), stock(), option()).save(folder)
    return (folder / "risk.json").read_text()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:200], "damaged.*Run that night"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "Upgrade"),
        (lambda text: text.replace('"put"', '"bond"'), "damaged"),
        (lambda text: text.replace('"quantity"', '"size"'), "damaged"),
        (lambda text: text.replace("2022-12-05", "2022-12-04"), "has no prices"),
        (lambda text: json.dumps(json.loads(text) | {"nights": []}), "damaged"),
    ],
)
def test_a_damaged_record_is_refused(stored, tmp_path, damage, message):
    (tmp_path / "risk.json").write_text(damage(stored))
    with pytest.raises(InputError, match=message):
        risk(later((99, 98, 97)), stock(), previous=tmp_path)


@pytest.mark.parametrize(
    ("previous", "message"), [("nowhere", "first night"), (3, "earlier result")]
)
def test_what_is_no_report_is_refused(previous, message):
    with pytest.raises(InputError, match=message):
        risk(toy_fit(), stock(), previous=previous)


def test_a_large_book_is_compared_on_fewer_paths_and_its_causes_still_add_up(monkeypatch):
    first, after = risk(toy_fit(), stock(100), paths=100_000), later((96, 90, 99))
    whole = risk(after, stock(300), previous=first, paths=100_000).change
    monkeypatch.setattr("mhngarch.book.common_paths._MOST_VALUES", 1)
    rough = risk(after, stock(300), previous=first, paths=100_000).change
    assert rough.sum() == pytest.approx(whole.sum())
    assert 0 < abs(rough["trades"] / whole["trades"] - 1) < 0.1
