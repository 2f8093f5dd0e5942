"""A desk's NAV, limits and scenarios, and what a list of trades would do to them."""

import numpy as np
import pandas as pd
import pytest

from mhngarch.book.common_paths import smoothed_var
from mhngarch.errors import InputError
from support.book_fits import book, caught, option, stock, toy_fit, toy_prices

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HELD = stock(300, group="x"), stock(-100, "<B>", group="y"), option(quantity=-2, group="x")
CRASH = {"crash": {"shocks": {"IDX": -0.2}}}
RISKS = ["VaR", "ES", "ES_975"]


def risk(*rows, paths=4000, **terms):
    return toy_fit().risk(book=book(*(rows or HELD)), paths=paths, **terms)


def test_both_horizons_are_what_each_alone_gives():
    result = risk(nav=50_000)
    ten = risk(horizon=10).summary
    assert result.horizons.loc[10, RISKS].tolist() == pytest.approx(ten[RISKS].tolist())
    assert result.horizons.at[1, "VaR_of_nav"] == result.value_at_risk / 50_000
    assert risk(horizon=5).horizons.index.tolist() == [1, 5, 10]


def test_long_short_and_beta():
    covariance = toy_fit().covariance()["IDX"]
    like_index = (30_000 * covariance["A"] - 10_000 * covariance["<B>"]) / covariance["IDX"]
    summary = risk(*HELD[:2], nav=80_000).summary
    assert summary[["long", "short", "index_delta", "beta"]].tolist() == pytest.approx(
        [30_000, -10_000, like_index, like_index / 80_000]
    )
    assert risk(stock(5, "IDX")).summary["beta"] == pytest.approx(1)
    assert "beta" not in risk(stock(-5)).summary


def test_scenarios_are_the_stress_tests_of_the_same_terms():
    start, end = toy_prices().index[[100, 110]]
    scenarios = CRASH | {
        "fear": {"shocks": {"y": 0.1}, "vol_shocks": {"A": 0.1}},
        "past": {"start": start, "end": end, "prices": toy_prices() ** 2},
    }
    gains = [toy_fit().stress(book(*HELD), **terms).gain for terms in scenarios.values()]
    assert risk(scenarios=scenarios).scenarios["gain"].tolist() == pytest.approx(gains)


def test_each_limit_is_judged_on_its_own_part():
    limits = {
        "var": "1%",
        "gross": 50_000,
        "scenarios": {"crash": 100},
        "groups": {"Y": {"net": 9000, "VaR": 1e6, "scenarios": {"crash": 1}}},
        "underlyings": {"A": {"vega": 10, "ES_975": 1e6}, "IDX": {"gross": 0}},
    }
    result = risk(nav=20_000, limits=limits, scenarios=CRASH)
    stressed = toy_fit().stress(book(*HELD), **CRASH["crash"]).positions["gain"]
    on_a = risk(HELD[0], HELD[2], stock(1e-9, "<B>")).summary
    expected = [
        (result.value_at_risk, 200, True),
        (result.summary["gross"], 50_000, False),
        (-stressed.sum(), 100, True),
        (-10_000, 9000, True),
        (result.groups.at["y", "VaR_alone"], 1e6, False),
        (-stressed["<B>"], 1, False),
        (on_a["vega"], 10, True),
        (on_a["ES_975"], 1e6, False),
        (0, 0, False),
    ]
    found = result.limits[["value", "limit", "breached"]].to_numpy(float)
    assert found == pytest.approx(np.array(expected, float))


def test_a_limit_on_a_group_that_is_not_held_is_pointed_out():
    result, said = caught(lambda: risk(limits={"groups": {"z": {"VaR": 5}}}))
    assert "nothing in z" in said["idle_limit"] and result.limits.at[0, "value"] == 0


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"limits": {"gros": 1}}, "Unknown key `limits.gros`. Did you mean gross"),
        ({"limits": {"groups": {"x": {"groups": {}}}}}, "limits.groups.x.groups"),
        ({"limits": {"VaR": 1, "var": 2}}, "twice"),
        ({"limits": {"VaR": -5}}, "limits.VaR"),
        ({"limits": {"VaR": np.nan}}, "limits.VaR"),
        ({"limits": {"VaR": "1,500"}}, "separators"),
        ({"limits": {"VaR": True}}, "limits.VaR"),
        ({"limits": {"VaR": "2%"}}, "give `nav`"),
        ({"limits": 5}, "limits by measure"),
        ({"limits": {"scenarios": {"crush": 1}}, "scenarios": CRASH}, "crush.*It has crash"),
        ({"limits": {"underlyings": {"Z": {"net": 1}}}}, "underlying Z"),
        ({"nav": 0}, "`nav` must be a positive"),
        ({"scenarios": {"a": {"IDX": -0.1}}}, "scenarios.a.IDX.*shocks"),
        ({"scenarios": {"a": {"shocks": {"IDX": -20}}}}, "Scenario a: "),
        ({"scenarios": {"a": {"start": "03/04/2022", "end": "2022-05-05"}}}, "YYYY-MM-DD"),
        ({"trade": book(stock(1, "Z"))}, "In the trades: .*Z"),
    ],
)
def test_bad_settings_are_named(terms, message):
    with pytest.raises(InputError, match=message):
        risk(**terms)


def test_a_books_arguments_are_refused_without_one():
    with pytest.raises(InputError, match=r"`nav`.*`book`"):
        toy_fit().risk({"A": 1}, nav=5)


def test_the_smoothed_var_has_no_bias():
    quantiles = (np.arange(50_000) + 0.5) / 50_000
    assert smoothed_var(np.log(quantiles), 0.99) == pytest.approx(-np.log(0.01), rel=1e-3)


def test_one_small_put_changes_the_var_alike_on_every_seed():
    held, put = (stock(30_000), stock(20_000, "<B>")), book(option(ticker="IDX"))
    results = [risk(*held, trade=put, seed=seed, paths=20_000) for seed in range(5)]
    changes = np.array([result.trade.at["VaR", "change"] for result in results])
    assert changes.max() < 0 and changes.std() < 0.1 * -changes.mean()
    assert -changes.mean() < results[0].summary["VaR_error"] / 5
    # For so small a trade the change is its Euler part, which is estimated in another way.
    part = risk(*held, option(ticker="IDX"), paths=100_000).positions["VaR"].iloc[-1]
    assert changes.mean() == pytest.approx(part, rel=0.1)


@pytest.mark.parametrize("times", [-1, 1])
def test_closing_the_book_leaves_nothing_and_doubling_it_doubles_everything(times):
    trades = book(*(row | {"quantity": times * row["quantity"]} for row in HELD))
    # The trades name no group, and the option's own mark gives way to the book's.
    trades = trades.drop(columns="group").assign(implied_vol=trades["implied_vol"] * 1.5)
    result = risk(trade=trades, scenarios=CRASH)
    assert result.trade["after"].tolist() == pytest.approx(
        ((1 + times) * result.trade["before"]).tolist(), abs=1e-6
    )
    assert result.trade.loc[RISKS, "before"].tolist() == pytest.approx(
        result.summary[RISKS].tolist()
    )


def test_a_trade_in_a_new_asset_leaves_the_report_alone_and_gives_the_new_books_figures():
    sale = pd.DataFrame({"ticker": ["<B>"], "side": ["Sell"], "quantity": [400]})
    limits = {"gross": 50_000, "underlyings": {"<B>": {"delta": 1e4}}, "net": 20_000}
    result = risk(stock(300), trade=sale, limits=limits, paths=50_000)
    assert result.summary.equals(risk(stock(300), paths=50_000).summary)
    both = risk(stock(300), stock(-400, "<B>"), paths=50_000).summary
    names = [*RISKS, "delta", "gross", "net"]
    assert result.trade.loc[names, "after"].tolist() == pytest.approx(both[names].tolist(), 0.05)
    assert result.limits["breached"].tolist() == [False, False, True]
    assert result.limits["breached_after"].tolist() == [True, True, False]
