"""`fit.risk(book=...)`: its properties, its marks, and what it says of a doubtful book."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import mhngarch
from mhngarch.book import marks
from mhngarch.book import risk as engine
from support.book_fits import book, caught, day, option, stock, toy_fit, toy_prices

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RISKS = ["VaR", "ES", "ES_975"]
quick = settings(max_examples=12, deadline=None, derandomize=True)
tickers, sizes = st.sampled_from(["IDX", "A", "<B>"]), st.sampled_from([-30, -1, 2, 7])
options = st.builds(
    option,
    st.sampled_from(["call", "put"]),
    st.integers(60, 150),
    st.integers(0, 300),
    sizes,
    tickers,
    implied_vol=st.floats(0.05, 1.5),
)
holdings = st.lists(options | st.builds(stock, sizes, tickers), min_size=1, max_size=4)


def risk_of(*rows, paths=2000, **terms):
    return toy_fit().risk(book=book(*rows), paths=paths, **terms)


@quick
@given(holdings, st.sampled_from([1, 4]), st.sampled_from(["", "other desk"]))
def test_a_position_and_its_opposite_have_no_risk(rows, horizon, group):
    opposite = [row | {"quantity": -row["quantity"], "group": group} for row in rows]
    summary = risk_of(*rows, *opposite, horizon=horizon).summary
    assert summary[[*RISKS, "net", "delta", "vega"]].tolist() == pytest.approx([0] * 6, abs=1e-7)


@quick
@given(tickers, st.integers(60, 150), st.integers(1, 300), st.floats(0.05, 1.5), st.integers(1, 5))
def test_a_call_less_a_put_has_a_forwards_risk(ticker, strike, more, volatility, horizon):
    terms = {"ticker": ticker, "implied_vol": volatility, "exercise": "european"}
    legs = [option(k, strike, horizon + more, n, **terms) for k, n in (("call", 1), ("put", -1))]
    interest = 100 * strike * np.exp(-0.05 * more / 252) * -np.expm1(-0.05 * horizon / 252)
    forward = risk_of(stock(100, ticker), horizon=horizon).summary[RISKS] + interest
    assert risk_of(*legs, horizon=horizon).summary[RISKS].tolist() == pytest.approx(
        forward.tolist()
    )


@quick
@given(holdings, st.floats(0.1, 0.9), st.sampled_from(["", "other desk"]))
@example([option("call", 105, 218, 7, "<B>", implied_vol=0.671875), stock(-30, "IDX")], 0.5, "desk")
def test_splitting_a_lot_or_reordering_changes_nothing_and_the_parts_add_up(rows, share, group):
    lots = [row | {"quantity": share * row["quantity"], "group": group} for row in reversed(rows)]
    lots += [row | {"quantity": (1 - share) * row["quantity"]} for row in rows]
    whole, split = risk_of(*rows).summary, risk_of(*lots)
    columns = [*RISKS, "delta", "gamma", "vega"]
    for table in (split.summary.to_frame().T, split.positions, split.underlyings, split.groups):
        assert table[columns].sum().tolist() == pytest.approx(whole[columns].tolist(), 1e-6, 1e-6)


@pytest.mark.parametrize("horizon", [1, 5])
@pytest.mark.parametrize("correlation", ["dynamic", "none"])
def test_stocks_alone_have_the_risk_of_their_amounts(horizon, correlation):
    fit, shares = toy_fit().with_correlation(correlation), {"A": 60, "<B>": 30, "IDX": -50}
    ours = fit.risk(book=book(*(stock(n, t) for t, n in shares.items())), horizon=horizon)
    theirs = fit.risk(positions=100 * pd.Series(shares), horizon=horizon)
    for name in ("VaR", "ES"):
        gaps = ours.positions[name] - theirs.positions[name]
        assert (gaps.abs() < 4 * theirs.positions[f"{name}_error"]).all()
        assert abs(ours.summary[name] - theirs.summary[name]) < 4 * theirs.summary[f"{name}_error"]


def test_batches_keep_the_worst_paths_and_a_group_alone_is_that_book(monkeypatch):
    monkeypatch.setattr(engine, "_LARGEST_BATCH", 128)
    risk = risk_of(stock(50, group="x"), stock(-20, group="y"), level=0.9)
    assert risk.groups["ES"].tolist() == pytest.approx(
        np.array([50, -20]) / 30 * risk.summary["ES"]
    )
    alone = risk_of(stock(50), level=0.9).summary[["VaR", "ES"]].tolist()
    assert risk.groups.loc["x", ["VaR_alone", "ES_alone"]].tolist() == pytest.approx(alone)
    assert risk_of(stock(30), level=0.975).summary["ES"] == pytest.approx(risk.summary["ES_975"])


def test_short_puts_lose_more_than_their_delta_and_long_ones_no_more_than_their_price():
    short = risk_of(option("put", 92, 15, -10, "IDX", implied_vol=0.2), paths=10_000).summary
    assert short["ES_975"] > 1.5 * risk_of(stock(short["delta"] / 100, "IDX")).summary["ES_975"]
    long = risk_of(option("put", 100, 3), horizon=10).summary
    assert long["ES"] == pytest.approx(long["net"])


def test_a_report_tomorrow_widens_the_move_and_takes_out_the_implied_volatility():
    prices, dates = toy_prices().copy(), toy_prices().index[30::63]
    for number, date in enumerate(dates):
        prices.loc[: date - pd.Timedelta(days=1), "A"] *= 1 + 0.08 * (-1) ** number
    straddle, found = (
        book(option("call", days=10, implied_vol=0.55), option(days=10, implied_vol=0.55)),
        [],
    )
    for ahead in (1, 8):
        calendar = pd.DataFrame({"ticker": "A", "date": [*dates, day(ahead)], "timing": "bmo"})
        fit = mhngarch.fit(prices, "IDX", ["A"], earnings=calendar)
        found.append([fit.risk(book=b).summary["VaR"] for b in (straddle, book(stock()))])
    assert (np.divide(*found) > 2).all()


def test_an_option_without_a_mark_takes_the_models_price_with_a_notice():
    unmarked = option("put", 90, 21, implied_vol=np.nan, exercise="european")
    risk, said = caught(lambda: risk_of(unmarked, unmarked | {"strike": 5}))
    price = toy_fit().price_options("A", 90, 21)["put"].iloc[0]
    assert risk.positions["price"].tolist() == pytest.approx([price, 0], abs=1e-3)
    assert "A 2023-01-03 90 put" in said["model_mark"] and said["model_mark"] in repr(risk)


def test_a_clean_book_has_no_warning_and_survives_a_pickle():
    rows = stock(price=100.1), option(price=4.5), {"ticker": "USD", "kind": "cash", "quantity": 5}
    risk, said = caught(lambda: risk_of(*rows))
    assert not said and repr(pickle.loads(pickle.dumps(risk))) == repr(risk)
    large = repr(risk_of(stock(123_456_789)))
    assert "(millions)" in large and "12,346" in large
    assert risk.positions["mark"].tolist() == ["close", "price", ""]


@pytest.mark.parametrize(
    ("row", "kind", "words"),
    [
        (option("put", 120, price=19.0), "below_intrinsic", "below its intrinsic value of 20"),
        (option("put", 140, price=40.0), "model_mark", "140 put"),
        (option("call", price=450.0), "book_price", "a share, not a contract"),
        (option("put", 85, price=45.0), "dear_option", "not a contract's"),
        (option("put", 104, 0), "expires_today", "already holds those shares"),
        (stock(price=102), "other_price", "prices A at 102"),
        (stock(price=25), "book_price", "for a split"),
    ],
)
def test_doubtful_marks_are_named(row, kind, words):
    risk, said = caught(lambda: risk_of(row))
    assert words in said[kind] and np.isfinite(risk.summary).all()


@pytest.mark.parametrize(
    ("date", "kind"),
    [(day(0), None), (day(1), "other_date"), (day(2), "book_date"), (day(-1), "book_date")],
)
def test_a_file_of_another_day_is_named(date, kind):
    held = book(stock())
    held.attrs["date"] = date
    assert list(caught(lambda: toy_fit().risk(book=held, paths=2000))[1]) == [kind] * bool(kind)


@pytest.mark.parametrize(
    ("written", "kinds"), [("05/12/2022", []), ("12/05/2022", []), ("07/11/2022", ["book_date"])]
)
def test_a_date_that_reads_in_two_ways_is_checked_in_both(written, kinds, tmp_path):
    (path := tmp_path / "book.csv").write_text(f"as of,ticker,quantity\n{written},A,100\n")
    for held in (path, mhngarch.read_positions(path)):
        assert list(caught(partial(toy_fit().risk, book=held, paths=2000))[1]) == kinds


def test_an_options_price_goes_with_the_files_own_stock_price():
    price = risk_of(option("call")).positions["price"].iloc[0]
    rows = option("call", 103, price=1.03 * price), stock(price=103)
    assert risk_of(*rows).positions["implied_vol"].iloc[0] == pytest.approx(0.3)


def test_monthly_index_options_settle_at_the_open_and_keep_their_last_night():
    fit = mhngarch.fit(toy_prices()[["IDX"]].set_axis(["SP500"], axis=1), end="2022-11-10")
    symbols = ["SPX221118P00100000", "SPXW221118P00100000", "SPX221111P00100000"]
    held = pd.DataFrame({"ticker": symbols, "quantity": 1, "implied_vol": 0.2})
    plain = book(
        *(option(ticker="SPX", expiry=e) for e in ("2022-11-18", "2022-11-19", "2022-11-25"))
    )
    days = [fit.risk(book=b, paths=2000).positions["days"].tolist() for b in (held, plain)]
    assert days == [[5, 6, 1], [5, 5, 11]]


def test_what_cannot_be_valued_is_an_error_or_is_listed():
    bond = {
        "ticker": "T 4% 2030",
        "kind": "other",
        "quantity": 1,
        "value": 9000,
        "reason": "a bond",
    }
    rows = stock(), bond, stock(5, "ZZZ", price=20), option(days=-3)
    with pytest.raises(
        mhngarch.InputError, match=r"2030 \(a bond.*ZZZ.*no prices.*expired.*--skip"
    ):
        risk_of(*rows)
    risk, said = caught(lambda: risk_of(*rows, skip_unvalued=True))
    assert risk.left_out["value"].tolist() == pytest.approx([9000, 100, np.nan], nan_ok=True)
    assert "worth 9,100 gross" in said["unvalued"]
    assert risk.summary.equals(risk_of(stock()).summary)
    with pytest.raises(mhngarch.InputError, match="Nothing else is at risk"):
        risk_of(bond, skip_unvalued=True)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"positions": {"A": 1}}, "either `weights`"),
        ({"level": 0.9, "paths": 300}, "at least 800 `paths`"),
        ({"paths": 1_100_000_000}, "`paths`"),
        ({"dividend_yields": {"A": 3}}, "0.02 is 2%"),
        ({"dividend_yields": {"Z": 0.03}}, "names Z"),
        ({"dividends": {5: 1.0}}, "do not say which"),
        ({"dividends": {"A": {5: 120.0}}}, "not below its spot"),
        ({"skip_unvalued": "no"}, "True or False"),
    ],
)
def test_bad_arguments_are_named(terms, message):
    with pytest.raises(mhngarch.InputError, match=message):
        risk_of(option(), option(ticker="IDX"), **terms)


def test_a_book_needs_prices_and_has_a_largest_size(monkeypatch):
    with pytest.raises(mhngarch.InputError, match="no prices"):
        toy_fit().without_prices().risk(book=book(stock()))
    with pytest.raises(mhngarch.InputError, match="a path or a DataFrame"):
        toy_fit().risk(book={"A": 100})
    monkeypatch.setattr(marks, "MOST_HOLDINGS", 1)
    with pytest.raises(mhngarch.InputError, match="2 holdings, and the limit is 1"):
        risk_of(stock(), option())
