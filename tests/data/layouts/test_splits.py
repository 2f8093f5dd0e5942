"""A close beside a column of splits."""

import numpy as np
import pandas as pd
import pytest

from mhngarch.data.price_files import read_price_files


def raw(closes, splits):
    """The closes as traded, and the day's ratio, for {row: new shares for one old}."""
    ratio = pd.Series(1.0, closes.index)
    ratio.iloc[list(splits)] = list(splits.values())
    return pd.DataFrame({"close": closes * ratio.prod() / ratio.cumprod(), "split": ratio})


def warned(table):
    return [(note.kind, note.ticker, note.severity) for note in table.notes if note.warning]


@pytest.mark.parametrize("splits", [{100: 4}, {399: 0.1}, {1: 2, 50: 1.05, 300: 0.125}])
@pytest.mark.parametrize(
    "spelling",
    [
        lambda ratio: ratio,
        lambda ratio: 1 / ratio,
        lambda ratio: ratio.replace(1, 0),
        lambda ratio: ratio.map(lambda r: "" if r == 1 else f"{1000 * r:g}:1000"),
        lambda ratio: ratio.cumprod(),
    ],
)
def test_raw_closes_are_adjusted(read, walks, splits, spelling):
    frame = raw(walks["KO"], splits)
    if splits == {399: 0.1}:
        frame = frame[::-1]
    table = read(frame.assign(split=spelling(frame["split"].sort_index())).to_csv())
    np.testing.assert_allclose(table.prices["KO"], walks["KO"], rtol=1e-12)
    assert not warned(table) and "are adjusted for it" in table.notes[-1].message


def test_a_split_reaches_earlier_files_and_no_other_ticker(tmp_path, walks):
    parts = {"KO": raw(walks["KO"], {200: 3}), "WBA": raw(walks["WBA"], {})}
    frame = pd.concat(parts, names=["symbol"]).swaplevel().sort_index()
    frame[:400].to_csv(tmp_path / "early.csv")
    frame[400:].to_csv(tmp_path / "late.csv")
    np.testing.assert_allclose(read_price_files([tmp_path]).prices, walks[["KO", "WBA"]])


@pytest.mark.parametrize(
    ("header", "ratio"), [("split", 4), ("Stock Splits", 4), ("Stock Splits", 1.03)]
)
def test_adjusted_closes_are_left_alone(read, walks, header, ratio):
    frame = raw(walks["KO"], {100: ratio}).assign(close=walks["KO"])
    table = read(frame.rename(columns={"split": header}).to_csv())
    assert table.prices["KO"].tolist() == walks["KO"].tolist() and not warned(table)


@pytest.mark.parametrize("case", ["too small to see", "unknown header", "half adjusted"])
def test_what_is_not_adjusted_is_a_serious_warning(read, walks, case):
    frame = raw(walks["KO"], {100: 1.05 if case == "too small to see" else 1.25})
    if case == "unknown header":
        frame = frame.rename(columns={"split": "Aktienteilung"})
    if case == "half adjusted":
        frame.loc[frame.index[200], "split"] = 2
    table = read(frame.to_csv())
    assert table.prices["KO"].tolist() == frame["close"].tolist()
    assert warned(table) == [("unadjusted_split", "KO", "serious")]


def test_dividends_are_no_splits(read, walks):
    frame = walks[["KO"]].rename(columns={"KO": "close"}).assign(divCash=0.0)
    frame.loc[frame.index[::63], "divCash"] = [0.4, 0.5, 0.98, 1.01, 1.25, 2, 3]
    assert not warned(read(frame.to_csv()))
