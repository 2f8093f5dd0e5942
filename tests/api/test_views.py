"""Results show themselves, and draw the workflow's figures."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure

import mhngarch
from support import simulated_prices, toy_market

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ODD = "<b>$M&M$"
PRICES = simulated_prices(toy_market(("A", ODD)), 380, seed=6)


@pytest.fixture(scope="module")
def results():
    fit = mhngarch.MHNGarch(PRICES, "IDX").fit()
    quick = {"start_days": 300, "refit_days": 80, "bootstrap_draws": 20, "scenarios": 500}
    return {
        "fit": fit,
        "frontier": fit.frontier(),
        "cvar": fit.frontier("cvar", 0.975, points=3, scenarios=500),
        "backtest": mhngarch.backtest(PRICES, "IDX", **quick),
    }


def test_text_and_html_give_the_numbers(results):
    fit, frontier = results["fit"], results["frontier"]
    volatility = 100 * np.sqrt(252 * fit.forecast().variance.iloc[0, 1])
    expected = {
        "fit": f"{volatility:.1f}",
        "frontier": f"{100 * frontier.points['risk'].iloc[-1]:.2f}",
        "cvar": "CVaR 97.5",
        "backtest": "Equal weights",
    }
    for name, text in expected.items():
        assert text in repr(results[name]) and text in results[name]._repr_html_(), name
    assert ODD in repr(fit) and "&lt;b&gt;$M&amp;M$" in fit._repr_html_()
    assert ODD in repr(mhngarch.Model.from_parameters(fit.params))


def test_a_fits_view_has_its_serious_warnings():
    prices = PRICES.assign(A=PRICES["A"].shift())
    assert "Serious: A follows" in repr(mhngarch.MHNGarch(prices, "IDX").fit())


def test_the_volatility_plot_draws_the_fits_volatility(results):
    fit = results["fit"]
    (axes,) = fit.plot(tickers="A").axes
    drawn = {line.get_label(): line.get_ydata() for line in axes.lines}
    np.testing.assert_allclose(
        drawn["MHN-GARCH"], 100 * np.sqrt(252) * fit.conditional_volatility["A"]
    )
    assert "ARFIMA-FIGARCH" not in drawn
    with pytest.raises(mhngarch.InputError, match="Choose from: IDX"):
        fit.plot(tickers="Z")


@pytest.mark.parametrize(
    ("name", "kind", "panels"),
    [
        ("fit", ["innovations"], 3),
        ("fit", ["correlation"], 2),
        ("fit", ["qq"], 3),
        ("frontier", [], 1),
        ("cvar", [], 1),
        ("backtest", [], 4),
        ("backtest", ["scores"], 2),
        ("backtest", ["breaches"], 3),
        ("backtest", ["risk"], 2),
    ],
)
def test_plots_are_figures_and_change_no_setting(results, name, kind, panels):
    before = dict(mpl.rcParams.items()) | {"backend": None}
    figure = results[name].plot(*kind)
    assert isinstance(figure, Figure) and len(figure.axes) == panels
    assert all(axes.lines for axes in figure.axes)
    assert dict(mpl.rcParams.items()) | {"backend": None} == before
