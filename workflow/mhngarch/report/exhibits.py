"""The paper's table and figures, in its order and under its numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Exhibit:
    """A numbered figure or table of the paper, and which of our outputs reproduces it.

    `name` is our figure's or table's, by which the scorecard's claims refer to it. `stem` is its
    file's name in paper/, without a suffix. `pages` selects from our figure's pages, of which the
    first has the featured stocks.
    """

    label: str
    title: str
    name: str
    stem: str
    pages: slice

    @property
    def anchor(self) -> str:
        """The exhibit's HTML id, such as "figure-3"."""
        return "-".join(self.stem.split("_")[:2]).replace("-0", "-")


_FIRST, _OTHERS, _ALL = slice(1), slice(1, None), slice(None)


def _figure(number: int, title: str, name: str, pages: slice = _ALL, label: str = "") -> Exhibit:
    return Exhibit(label or f"Figure {number}", title, name, f"figure_{number:02d}_{name}", pages)


TABLE_ONE = Exhibit("Table 1", "Parameter estimates", "table1", "table_1_estimates", slice(0))
MAIN = (
    Exhibit(
        "Abstract", "What it costs to ignore tails and correlation", "costs", "abstract_costs", _ALL
    ),
    TABLE_ONE,
    Exhibit("Table 1 rebuilt", "How it was made", "reconstruction", "rebuilt_table_1", _ALL),
    _figure(1, "NIG innovations", "innovations", _FIRST),
    _figure(2, "Model-based volatility", "volatility_normalised", _FIRST),
    _figure(3, "Call prices", "call_surface", _FIRST),
    _figure(4, "Put prices", "put_surface", _FIRST),
    _figure(5, "Wealth of a risk-averse investor", "wealth"),
    _figure(6, "Markowitz frontier", "markowitz"),
    _figure(7, "Wealth-equivalent loss", "wel"),
    _figure(8, "Sensitivity to the loading a", "sensitivity_a"),
    _figure(9, "Sensitivity to the correlation", "sensitivity_rho"),
    _figure(10, "Sensitivity to risk aversion", "sensitivity_gamma"),
)
APPENDIX = (
    _figure(11, "Innovations of the other assets", "innovations", _OTHERS),
    _figure(12, "Volatility of the other assets", "volatility_normalised", _OTHERS),
    _figure(13, "Calls on the other assets", "call_surface", _OTHERS, "Figures 13, 15, 17, 19"),
    _figure(14, "Puts on the other assets", "put_surface", _OTHERS, "Figures 14, 16, 18, 20"),
    _figure(21, "CVaR 95 frontier", "cvar95"),
    _figure(22, "CVaR 99 frontier", "cvar99"),
    Exhibit("RMSS", "Root-mean-square sensitivity", "sensitivity_rmss", "table_rmss", slice(0)),
)
# The paper's text speaks of implied volatility where its Figures 3 and 4 show prices.
COMPANIONS = {
    "call_surface": _figure(3, "Smiles", "smiles", _FIRST),
    "put_surface": _figure(4, "Implied volatility", "implied_vol_surface", _FIRST),
}
# The stem in paper/ of each table that also comes as LaTeX.
LATEX_TABLES = {
    "table1": TABLE_ONE.stem,
    "reconstruction": "table_1_rebuilt",
    "costs": "table_costs",
    "wel": "table_wel",
    "sensitivity_rmss": "table_rmss",
    "scorecard": "table_scorecard",
}


def numbered_pages(exhibit: Exhibit, count: int) -> dict[int, str]:
    """Map each page that the exhibit takes, of a figure's `count`, to its file stem in paper/."""
    return {
        page: f"{exhibit.stem}_page_{place + 1}" if place else exhibit.stem
        for place, page in enumerate(range(count)[exhibit.pages])
    }


def numbered_figures(files: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Yield each figure file with the stem of its numbered copy in paper/.

    `files` maps a figure's name to the files of its pages.
    """
    for exhibit in (*MAIN, *APPENDIX, *COMPANIONS.values()):
        own = files.get(exhibit.name, ())
        for page, stem in numbered_pages(exhibit, len(own)).items():
            yield own[page], stem
