"""Contracts of another underlying change nothing but the count of those dropped."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mhngarch import InputError, read_quotes
from mhngarch.quotes.sample import Conventions, standard_sample
from support.option_quotes import black_quotes

pytestmark = pytest.mark.filterwarnings("ignore::mhngarch.errors.DataWarning")
EXPIRIES = ["2024-04-19", "2024-05-17", "2024-06-21", "2024-09-20", "2025-01-17"]
FOREIGN = "from before a split or stale"


def sample_of(*frames, **conventions):
    return standard_sample(read_quotes(pd.concat(frames)), Conventions(**conventions))


def contaminated(seed, ratio, dated):
    """A clean chain, thin in places, and a random part of the chain from before a split."""
    rng = np.random.default_rng(seed)
    spot, vol = rng.choice([12.0, 100.0, 2400.0]), rng.uniform(0.15, 0.5)
    clean = black_quotes(spot=spot, vol=vol, expiries=EXPIRIES)
    share = clean["expiry"].map(dict(zip(EXPIRIES, [1, *rng.choice([0.3, 1], 4)], strict=True)))
    clean = clean[(rng.random(len(clean)) < share) & (clean["bid"] > 1e-4 * spot)]
    old = black_quotes(
        spot=spot * ratio,
        vol=vol * rng.uniform(0.9, 1.2),
        date="2023-11-01",
        expiries=EXPIRIES[rng.integers(1, 5) :],
        shares=np.arange(0.513, 1.6, 0.0125),
    ).assign(date="2024-03-14")
    old = old[rng.random(len(old)) < rng.choice([0.02, 0.3, 1])]
    old = old[(old["bid"] > 1e-4 * spot * ratio) & ~old["strike"].isin(clean["strike"])]
    if dated:
        days = pd.to_timedelta(rng.choice([0, 0, 1, 9], len(clean)), "D")
        clean, old = (
            clean.assign(traded=pd.Timestamp("2024-03-14") - days),
            old.assign(traded=pd.Timestamp("2023-11-01")),
        )
    return clean, old


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([1.5, 2, 3, 4, 10, 20, 0.5, 0.1]), st.booleans())
def test_leftovers_of_any_split_change_only_the_count(seed, ratio, dated):
    # By price alone, a put from before a 3-for-2 split can pass for a cheap one of today.
    clean, old = contaminated(seed, ratio, dated or ratio == 1.5)
    before, after = sample_of(clean), sample_of(clean, old)
    pd.testing.assert_frame_equal(after.quotes, before.quotes)
    assert after.curve == before.curve
    assert sum(after.dropped.values()) == sum(before.dropped.values()) + len(old)
    assert FOREIGN not in before.dropped


def test_the_last_trade_or_the_spot_tells_which_level_is_todays():
    new, old = black_quotes(), black_quotes(spot=300.0, shares=np.arange(0.7, 1.3, 0.01))
    expected = sample_of(new).quotes
    for ours, theirs in (
        ({"traded": "2024-03-14"}, {"traded": "2024-03-12"}),
        ({"spot": 100.0}, {"spot": 100.0}),
    ):
        sample = sample_of(new.assign(**ours), old.assign(**theirs))
        pd.testing.assert_frame_equal(sample.quotes, expected)
        assert "3 times as high" in sample.notes[0].message and sample.notes[0].warning


def test_a_stale_quote_deep_in_the_money_is_counted_without_a_warning():
    quotes = black_quotes()
    stale = (quotes["kind"] == "put") & (quotes["strike"] > 129) & (quotes["expiry"] < "2024-05")
    quotes.loc[stale, ["bid", "ask"]] += 25
    sample = sample_of(quotes)
    assert sample.dropped[FOREIGN] == 1 and not sample.notes[0].warning


def test_a_namesake_from_before_a_split_does_not_replace_a_contract():
    new = black_quotes().assign(traded="2024-03-14")
    old = new[10:20].assign(bid=60.0, ask=61.0, traded="2023-11-01")
    pd.testing.assert_frame_equal(sample_of(new, old).quotes, sample_of(new).quotes)


@pytest.mark.parametrize("shares", [[1.0], None])
@pytest.mark.parametrize(
    ("place", "level"), [(2, 107), (2, 93), (2, 167), (4, 115), (4, 75), (0, 93), (0, 125)]
)
def test_a_forward_that_its_neighbours_contradict_is_never_used(place, level, shares):
    others = black_quotes(expiries=np.delete(EXPIRIES, place))
    sample = sample_of(others, black_quotes(spot=level, expiries=[EXPIRIES[place]], shares=shares))
    assert sample.curve == sample_of(others).curve
    assert sample.notes[0].kind == "foreign_contracts" and sample.notes[0].warning


@pytest.mark.parametrize(
    "levels",
    [
        [100, 100, 91, 91, 91],
        100 * np.exp(-0.8 * np.array([36, 64, 99, 190, 309]) / 365),
        100 * np.exp(0.4 * np.array([36, 64, 99, 190, 309]) / 365),
    ],
    ids=["a large dividend", "dear to borrow", "high rates"],
)
def test_steep_curves_are_kept(levels):
    pairs = zip(levels, EXPIRIES, strict=True)
    sample = sample_of(*(black_quotes(spot=level, expiries=[expiry]) for level, expiry in pairs))
    assert len(sample.curve.days) == 5 and FOREIGN not in sample.dropped


def test_quotes_out_of_the_money_take_the_close_and_shed_leftovers():
    quotes = black_quotes().query("(strike > 100) == (kind == 'call')")
    old = black_quotes(spot=400.0, shares=[1.0])
    clean, mixed = (read_quotes(frame) for frame in (quotes, pd.concat([quotes, old])))
    before, after = (standard_sample(chain, Conventions(), 100.0) for chain in (clean, mixed))
    pd.testing.assert_frame_equal(after.quotes, before.quotes)
    with pytest.raises(InputError, match=r"disagrees with its close.*later split"):
        standard_sample(clean, Conventions(), 25.0)


@pytest.mark.parametrize(
    ("date", "size", "mean_vol"),
    [
        ("2022-02-04", 5398, 0.2381559198),
        ("2022-02-18", 5096, 0.2552915288),
        ("2023-02-07", 4402, 0.1987470074),
        ("2023-08-18", 4500, 0.1777783972),
        ("2023-09-01", 4196, 0.1517815004),
    ],
)
def test_the_real_index_chains_keep_their_samples(real_data, date, size, mean_vol):
    chain = read_quotes(real_data / f"options/SPX_{date}_cboe.csv.gz")
    sample = standard_sample(chain, Conventions())
    assert len(sample.quotes) == size and FOREIGN not in sample.dropped
    assert sample.quotes["market_vol"].mean() == pytest.approx(mean_vol, abs=1e-9)
