"""Named moves, replayed days, the ladder and the worst spans."""

import numpy as np
import pandas as pd
import pytest

import mhngarch
from support.book_fits import book, caught, marked, option, stock, toy_fit, toy_prices

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
HELD = book(
    stock(30), stock(-10, "<B>"), option("put", 95, 30, -2), option("call", 105, 2, 1, "IDX")
)


def test_the_others_follow_by_their_covariance():
    stress, covariance = toy_fit().stress(HELD, {"<B>": -0.2}), toy_fit().covariance()
    moves = -0.2 * covariance["<B>"] / covariance.at["<B>", "<B>"]
    assert stress.moves["move"].tolist() == pytest.approx(moves.tolist())
    assert stress.positions["gain"].iloc[:2].tolist() == pytest.approx([3000 * moves["A"], 200])
    unheld = toy_fit().stress(book(stock(30)), {"<B>": -0.2})
    assert unheld.gain == pytest.approx(3000 * moves["A"]) and "gain" in repr(unheld)


def test_no_move_gains_nothing_and_a_fall_raises_volatilities():
    assert toy_fit().stress(HELD, {"IDX": 0}).positions["gain"].abs().max() < 1e-9
    put = toy_fit().stress(HELD, {"IDX": -0.1, "A": -0.15}).positions.iloc[2]
    same = book(option("put", 95 / 0.85, 30, -2 * 0.85, implied_vol=put["new_vol"]))
    after = toy_fit().risk(book=same, paths=2000).summary["net"]
    assert put["new_vol"] > 0.32 and put["gain"] == pytest.approx(after - put["value"])


@pytest.mark.parametrize("leverage", [-3, 2])
def test_a_leveraged_fund_moves_by_its_leverage_and_hedges_the_index(leverage):
    index = toy_prices()["IDX"]
    tracking = 1e-4 * np.random.default_rng(0).standard_normal(len(index))
    fund = (1 + leverage * index.pct_change().fillna(0) + tracking).cumprod()
    fit = mhngarch.fit(index.to_frame().assign(FUND=100 * fund / fund.iloc[-1]), "IDX")
    hedged = fit.stress(book(stock(100, "FUND"), stock(-100 * leverage, "IDX")), {"IDX": -0.2})
    assert hedged.moves.at["FUND", "move"] == pytest.approx(-0.2 * leverage, rel=0.01)
    assert abs(hedged.gain) < 0.01 * hedged.positions["gain"].abs().max()
    ruined = fit.stress(book(stock(100, "FUND")), {"IDX": -1.5 / leverage})
    assert ruined.gain == pytest.approx(-10_000)


def test_a_shock_and_a_replay_of_the_same_day_agree():
    returns = toy_prices().pct_change()
    for day in (returns["IDX"].argmin(), returns["A"].argmax(), 100):
        start, end = returns.index[[day - 1, day]]
        replayed = toy_fit().stress(HELD, start=start, end=end).positions["gain"]
        shocked = toy_fit().stress(HELD, returns.iloc[day]).positions["gain"]
        assert shocked.tolist() == pytest.approx(replayed.tolist())


def test_the_ladder_and_the_worst_spans_are_stress_tests():
    fit, risk = toy_fit(), toy_fit().risk(book=HELD, paths=2000)
    for row in risk.ladder.itertuples():
        assert row.gain == pytest.approx(fit.stress(HELD, {"IDX": row.index_move}).gain)
    for row in risk.worst.itertuples():
        assert row.gain == pytest.approx(fit.stress(HELD, start=row.start, end=row.end).gain, 2e-3)
    worst = fit.risk(book=HELD[:2], paths=2000).worst.set_index("span")
    for span, days in (("day", 1), ("week", 5)):
        gains = toy_prices().pct_change(days) @ [0, 3000, -1000]
        assert worst.loc[span].iloc[0][["end", "gain"]].tolist() == [
            gains.idxmin(),
            pytest.approx(gains.min()),
        ]
    weeks = worst.loc["week"].sort_values("start")
    assert (weeks["start"].to_numpy()[1:] >= weeks["end"].to_numpy()[:-1]).all()


def test_beta_times_the_index_stands_in_for_missing_prices_and_says_so():
    prices = toy_prices().copy()
    prices.iloc[:150, 1], prices.iloc[300:303, 1] = np.nan, np.nan
    fit, dates, held = mhngarch.fit(prices, "IDX"), prices.index, HELD[:2]
    stress, said = caught(lambda: fit.stress(held, start=dates[10], end=dates[30]))
    ratios, covariance = prices.iloc[30] / prices.iloc[10], fit.covariance()["IDX"]
    ratios["A"] = (
        1 + covariance["A"] / covariance["IDX"] * prices["IDX"].pct_change()[11:31]
    ).prod()
    assert stress.moves["move"].tolist() == pytest.approx((ratios - 1).tolist())
    assert (
        said["stand_in"].startswith("A had no price") and stress.moves.at["A", "source"] == "beta"
    )
    across, said = caught(lambda: fit.stress(held, start=dates[295], end=dates[305]))
    assert across.moves.at["A", "move"] == pytest.approx(prices["A"].pct_change(10).iloc[305])
    assert "stand_in" not in said
    worst = fit.risk(book=book(stock(1), stock(1000, "IDX")), paths=2000).worst
    lacking = (
        prices["A"][worst["start"]].isna().to_numpy() | prices["A"][worst["end"]].isna().to_numpy()
    )
    assert lacking.any() and ((worst["no_prices"] == "A") == lacking).all()


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({}, "either `shocks`"),
        ({"start": "2022-01-03"}, "both `start` and `end`"),
        ({"shocks": {"A": 0.1}, "start": "2022-01-03", "end": "2022-02-01"}, "either `shocks`"),
        ({"shocks": {}}, "at least one asset"),
        ({"shocks": {"Z": 0.1}}, "names Z"),
        ({"shocks": {"A": -10}}, "-0.1 is a fall of 10%"),
        ({"shocks": {"A": 10}}, "-0.1 is a fall of 10%"),
        ({"start": "2008-09-12", "end": "2008-10-10"}, "run from 2021-01-04 to 2022-12-05"),
        ({"start": "2022-01-03", "end": "2022-01-03"}, "the day before"),
    ],
)
def test_bad_scenarios_are_named(terms, message):
    with pytest.raises(mhngarch.InputError, match=message):
        toy_fit().stress(HELD, **terms)


def test_points_of_volatility_are_added_by_ticker_or_by_group():
    held = book(option(group="Puts"), option("call", ticker="<B>", group="Puts"), stock())
    stress = toy_fit().stress(held, vol_shocks={"puts": 0.1, "A": 0.05})
    assert stress.positions["new_vol"].tolist()[:2] == pytest.approx([0.35, 0.4])
    remarked = toy_fit().stress(held.assign(implied_vol=[0.35, 0.4, None]), {"IDX": 0})
    gains = remarked.positions["value"] - stress.positions["value"]
    np.testing.assert_allclose(stress.positions["gain"], gains, atol=1e-6)
    with pytest.raises(mhngarch.InputError, match=r"Write 0\.1 for ten points"):
        toy_fit().stress(held, vol_shocks={"A": 10})


def test_a_groups_shock_moves_its_underlyings():
    held = book(stock(group="Tech"), stock(ticker="<B>", group="Tech"))
    moves = toy_fit().stress(held, {"Tech": -0.1, "<B>": 0.2}).positions["move"]
    assert moves.tolist() == pytest.approx([-0.1, 0.2])
    with pytest.raises(mhngarch.InputError, match="Teck"):
        toy_fit().stress(held, {"Teck": -0.1})


def test_a_replay_may_take_prices_from_before_the_models():
    earlier = toy_prices().set_axis(toy_prices().index - pd.Timedelta(weeks=700))
    start, end = earlier.index[[10, 30]]
    held = book(stock(), stock(ticker="<B>"))
    stress, said = caught(
        lambda: toy_fit().stress(held, start=start, end=end, prices=earlier[["IDX", "A"]])
    )
    expected = 1e4 * (earlier.at[end, "A"] / earlier.at[start, "A"] - 1)
    assert stress.positions.at["A", "gain"] == pytest.approx(expected)
    assert "<B> had no price" in said["stand_in"]
    earlier.iloc[20:, 1] /= 2
    _, said = caught(lambda: toy_fit().stress(held, start=start, end=end, prices=earlier))
    assert "adjusted for splits" in said["replayed_leap"]


def test_theta_is_a_days_decay():
    today, tomorrow = (marked(option(days=days)).table.iloc[0] for days in (40, 39))
    assert today["theta"] == pytest.approx(tomorrow["value"] - today["value"])
    assert today["theta"] < 0
