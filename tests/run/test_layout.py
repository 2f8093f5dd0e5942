import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mhngarch.output.text import file_stem, file_stems
from mhngarch.run.config import load_config
from mhngarch.run.layout import Layout
from mhngarch.stored.runs import ticker_files
from support import ROOT


@pytest.fixture
def layout_of(tmp_path):
    def build(stocks):
        prices = {"tickers": ["IDX", *stocks], "available": []}
        config = load_config(ROOT, [], {"out": str(tmp_path)})
        return Layout(ROOT, config, snapshot={"prices": prices})

    return build


@pytest.mark.parametrize(
    ("stocks", "with_index", "pages"),
    [
        ("", True, ["IDX"]),
        ("", False, []),
        ("ABCDE", True, ["IDX A B C D E"]),
        ("ABCDE", False, ["A B C D E"]),
        ("ABCDEF", True, ["A B C D E F", "IDX"]),
        ("ABCDEFG", False, ["A B C D E F", "G"]),
    ],
)
def test_the_index_is_on_the_first_page_if_there_is_room(layout_of, stocks, with_index, pages):
    layout = layout_of(stocks)
    assert [" ".join(page) for page in layout.pages(with_index)] == pages
    assert len(layout.figure_files("qq", "png", len(pages))) == len(pages)


@given(st.sets(st.text("aAbB^.é_", min_size=1, max_size=3), max_size=30))
def test_stems_differ_in_more_than_case_and_change_only_if_they_must(tickers):
    stems = file_stems(tickers)
    assert len({stem.casefold() for stem in stems.values()}) == len(tickers)
    for ticker in tickers:
        twins = [other for other in tickers if other.casefold() == ticker.casefold()]
        if len(twins) == 1 or ticker == ticker.upper():
            assert stems[ticker] == file_stem(ticker)


def test_fits_are_found_under_present_and_earlier_names(layout_of, tmp_path):
    layout = layout_of(["Ko", "KO", "Apple"])
    planned = layout.each(str(tmp_path / "{stem}.json"))
    assert len({path.lower() for path in planned}) == 4
    earlier = ticker_files(tmp_path, layout.tickers).values()
    assert [file.stem for file in earlier] == layout.tickers
    for stem in layout.ticker_of:
        (tmp_path / f"{stem}.json").touch()
    assert list(map(str, ticker_files(tmp_path, layout.tickers).values())) == planned


def test_a_job_gets_what_the_run_read(layout_of):
    started = layout_of("A")
    started.frozen("chains", lambda: ["first"])
    job = Layout(ROOT, started.config, snapshot=json.loads(json.dumps(started.snapshot)))
    assert job.frozen("chains", lambda: ["edited"]) == ["first"]
