"""Pages of panels, for notebooks and on disk."""

import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from mhngarch.evaluation.diagnostics import shock_correlation_table
from mhngarch.figures import allocation, diagnostics, heat_map, series
from mhngarch.figures.pages import Panels, figure_of, save_pages, sheet
from mhngarch.figures.saving import save_figure
from mhngarch.figures.style import log_axis, styled

TICKERS = ["DJI", "KO", "A$B$", *"CDEFGHIJ"]
DAYS = pd.bdate_range("2021-01-04", periods=300)
FILTERED = pd.concat(
    pd.DataFrame({"date": DAYS, "ticker": name, "z": np.random.default_rng(seed).normal(size=300)})
    for seed, name in enumerate(TICKERS)
)


def titles(figure):
    return [axes.get_title("left") for axes in figure.axes]


def test_a_figure_for_a_notebook_has_the_tickers_and_the_style():
    figure = figure_of(series.innovations, FILTERED, tickers=["KO", "A$B$"])
    assert titles(figure) == ["KO", "A$B$"]
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert {label.get_fontsize() for label in figure.axes[0].get_yticklabels()} == {8}
    assert (
        figure.axes[0].lines[0].get_ydata().tolist()
        == FILTERED.query("ticker == 'KO'")["z"].tolist()
    )
    assert titles(figure_of(series.innovations, FILTERED)) == TICKERS[:9]


def test_drawing_leaves_the_users_settings_alone():
    code = """if True:
        import sys, matplotlib, pandas
        before = dict(dict.items(matplotlib.rcParams))
        from mhngarch.figures import pages, series
        days = pandas.date_range("2024", periods=9)
        table = pandas.DataFrame({"date": days, "ticker": "A", "z": 1})
        pages.figure_of(series.innovations, table)._repr_png_()
        assert dict(dict.items(matplotlib.rcParams)) == before
        assert "matplotlib.pyplot" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_row_and_column_of_panels_has_its_label():
    def draw(table):
        return Panels("", table, lambda axes, rows: axes.plot(rows["z"]), "x", "y")

    figure = figure_of(draw, FILTERED, tickers=["DJI", "KO", "C", "failed", "D"])
    assert [axes.get_xlabel() + axes.get_ylabel() for axes in figure.axes] == [
        "xy",
        "",
        "x",
        "",
        "xy",
    ]


@pytest.mark.parametrize("kind", ["dates", "log", "millions", "surface", "laid out"])
def test_saving_draws_what_matplotlib_would(tmp_path, kind):
    def panel(axes, rows):
        if kind == "surface":
            axes.plot_surface(*np.indices((4, 4)), np.eye(4))
        else:
            axes.plot(rows["date"], np.exp(rows["z"]) * (1e7 if kind == "millions" else 1))
        if kind == "log":
            log_axis(axes)

    def draw(table):
        if kind != "laid out":
            return Panels("Title", table, panel, three_d=kind == "surface")
        figure = sheet("Title", 3)
        panel(figure.subplots(), table)
        return figure

    with styled():
        plain, fast = (figure_of(draw, FILTERED[:300]) for _ in range(2))
        plain.savefig(tmp_path / "plain.png")
        save_figure(fast, tmp_path / "fast.png", tmp_path / "fast.pdf")
    with Image.open(tmp_path / "plain.png") as one, Image.open(tmp_path / "fast.png") as other:
        assert one.tobytes() == other.tobytes()
    assert b"/CIDFontType2" in (tmp_path / "fast.pdf").read_bytes()


def test_a_narrow_log_axis_has_ticks_enough():
    axes = sheet("", 3).subplots()
    axes.plot([1, 3.4])
    log_axis(axes)
    assert [tick for tick in axes.get_yticks() if 1 <= tick <= 3.4] == [1, 1.5, 2, 2.5, 3]


@pytest.mark.filterwarnings("error")
def test_the_index_alone_has_its_panel_and_a_word_for_what_needs_a_stock(tmp_path):
    before = mpl.rcParams["font.size"]
    save_pages(series.innovations(FILTERED), [["DJI"]], [tmp_path / "z.png"], "Made up")
    assert {path.name for path in tmp_path.iterdir()} == {"z.png", "z.pdf"}
    assert mpl.rcParams["font.size"] == before
    no_stocks = shock_correlation_table(pd.DataFrame(index=DAYS))
    for figure in (
        figure_of(series.innovations, FILTERED, tickers=[]),
        figure_of(heat_map.shock_correlation, no_stocks),
        figure_of(allocation.portfolio_wel, pd.DataFrame(columns=["ticker", "benchmark"])),
        figure_of(diagnostics.loadings, pd.DataFrame({"paper_a": [np.nan], "a": np.nan})),
    ):
        assert "beside the index" in figure.texts[-1].get_text() and not figure.axes
    save_pages(figure, [[]], [tmp_path / "notice.png"], "Made up")


def test_a_manuscripts_figure_has_no_title_and_no_footer(tmp_path):
    heights, texts = [], []
    for manuscript in (False, True):
        figure = sheet("The title", 3)
        figure.add_subplot().plot([0, 1])
        save_pages(figure, [[]], [str(tmp_path / "a.png")], "The data", manuscript)
        heights.append(Image.open(tmp_path / "a.png").height)
        texts.append({text.get_text() for text in figure.texts if text.get_visible()})
    assert texts == [{"The title", "The data"}, set()]
    # The axes take the title's room, and the footer's quarter of an inch is cut off.
    assert heights[0] - heights[1] >= 0.25 * 150
