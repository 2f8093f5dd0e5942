import numpy as np
import pytest

import mhngarch
from mhngarch.stored.tables import read_table

STOCKS = ("ON", "=<i>$M&M$/B")
HELD = {"ON": 0.4, "^IDX": -0.1}

pytestmark = [
    pytest.mark.xdist_group("workflow"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]


def test_the_runs_portfolio_and_frontier_are_those_of_the_api(finished):
    out = finished.folder / "out"
    fit, table = mhngarch.load_run(out, correlation="dynamic"), out.joinpath
    refitted = mhngarch.load_run(out).with_correlation("dynamic")
    np.testing.assert_allclose(fit.dcc.state, refitted.dcc.state, atol=1e-5)
    recommended = mhngarch.load_run(out, "ngarch")
    expected = recommended.portfolio(seed=2025, holdings=HELD, bounds={"ON": [0.02, None]})
    weights = read_table(table("tables/portfolio.csv"))["weight"]
    np.testing.assert_allclose(weights, expected.weights, atol=1e-6)
    summary = read_table(table("tables/portfolio_summary.csv")).iloc[0]
    np.testing.assert_allclose(
        summary[expected.summary.index].astype(float), expected.summary, atol=1e-6
    )
    points = read_table(table("tables/markowitz.csv")).query("kind == 'frontier'")
    assert list(points["model"].unique()) == ["baseline", "mhn", "mhn_dcc", "ngarch_dcc"]
    risk = points.query("model == 'mhn_dcc'")["risk"]
    np.testing.assert_allclose(risk, fit.frontier(points=4).points["risk"], rtol=1e-6)
    risk = points.query("model == 'ngarch_dcc'")["risk"]
    np.testing.assert_allclose(risk, recommended.frontier(points=4).points["risk"], rtol=1e-6)


def test_today_is_the_recommended_model_with_its_earnings(finished):
    prices = mhngarch.read_prices(finished.folder / "prices.csv")
    fit = mhngarch.fit(prices, "^IDX", STOCKS, earnings=finished.folder / "earnings.csv")
    tables = finished.folder / "out/tables"
    today = read_table(tables / "overview.csv").set_index("ticker")
    np.testing.assert_allclose(today[["VaR", "ES"]], fit.value_at_risk(), rtol=1e-4)
    assert today.loc["ON", "earnings_date"] == "2022-07-21"
    move = fit.forecast(3).variance["ON"].iloc[-1] ** 0.5
    assert today.loc["ON", "earnings_move"] == pytest.approx(move, rel=1e-4)
    assert move > 1.2 * fit.forecast().variance["ON"].iloc[0] ** 0.5
    options = read_table(tables / "options_ngarch.csv").query("ticker == 'ON' and days == 5")
    ours = fit.price_options("ON", options["strike"], 5)
    np.testing.assert_allclose(options["call"], ours["call"], rtol=1e-3)
    volatility = read_table(tables / "volatility.csv").query("ticker == 'ON'").set_index("date")
    np.testing.assert_allclose(
        volatility["ngarch"].tail(), fit.conditional_volatility["ON"].tail(), 1e-3
    )
    marked = volatility.index[volatility["earnings"]].strftime("%Y-%m-%d")
    assert tuple(marked) == tuple(fit.announcements["ON"].past)
    assert "Under the recommended model (NGARCH), tomorrow's portfolio" in finished.output
    loaded = mhngarch.load_run(tables.parent, "ngarch")
    assert loaded.announcements["ON"] == fit.announcements["ON"]


def test_the_holdings_risk_is_that_of_the_api(finished):
    out = finished.folder / "out"
    expected = mhngarch.load_run(out, "ngarch").risk(HELD, seed=2025)
    book = read_table(out / "tables/book.csv").set_index("ticker")
    assert list(book.index) == list(expected.positions.index)
    np.testing.assert_allclose(book, expected.positions, atol=1e-6)
    assert f"VaR of {expected.value_at_risk:.2%}" in finished.output
    assert (out / "figures/book.png").exists()


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("holdings={SPARE: 0.1}", "'SPARE', which is left out of this run"),
        ("bounds={NOPE: [0, 1]}", "no prices for 'NOPE'"),
        ("wel_paths=4000000000", "Lower `wel_paths`"),
    ],
)
def test_what_cannot_work_is_refused_before_any_job(finished, setting, cause):
    assert cause in finished.snakemake("--dry-run", "--config", setting, status=2)


def test_the_choice_of_variance_refits_nothing(finished):
    assert not [job for job in finished.planned("forecast_variance=hn") if job.startswith("fit_")]


def test_a_new_limit_reruns_only_the_portfolios(finished):
    jobs = finished.planned("max_weight=0.2", "shorts=true")
    tables = {job for job in jobs if "figure" not in job}
    assert tables == {"portfolio", "backtest_portfolios", "outlook_page", "report"}


def test_cash_dividends_price_the_outlooks_options_as_the_api_does(finished):
    out, file = finished.folder / "paying", finished.folder / "dividends.csv"
    file.write_text("ticker,date,amount\nON,2022-07-25,1.5\n")
    settings = "out=paying", "tickers=[ON]", "featured=[]", "dividends=dividends.csv"
    finished.snakemake("options_ngarch", "prices", "fit_correlation", "--config", *settings)
    options = read_table(out / "tables/options_ngarch.csv").query("ticker == 'ON' and days == 21")
    fit = mhngarch.load_run(out, "ngarch")
    paying, plain = (
        fit.price_options("ON", options["strike"], 21, dividends=given) for given in (file, None)
    )
    np.testing.assert_allclose(options["call"], paying["call"], rtol=1e-6)
    assert (options["call"].to_numpy() < plain["call"].to_numpy()).all()
    assert finished.planned("dividends=dividends.csv", target="paper") == {}
