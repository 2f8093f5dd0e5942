import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch import InputError, MHNGarch, Model, calibrate
from mhngarch.calibration import search
from mhngarch.calibration.families import with_premium
from mhngarch.calibration.tables import calibration_tables
from mhngarch.cli.main import main
from mhngarch.model.factor import Factor
from mhngarch.model.market import Market, Stock
from mhngarch.model.shocks import NIG, Gaussian
from mhngarch.pricing.surface import option_surface
from mhngarch.report.calibration import calibration_findings, calibration_views
from support import RATE, simulated_prices, toy_market
from support.option_quotes import DATE, EXPIRIES, simulated_chain

pytestmark = pytest.mark.filterwarnings("ignore::mhngarch.errors.DataWarning")
NAME = "=<i>$X$"
TRUE = Factor(5e-7, 3e-6, 0.6, 350.0, -0.5, NIG(0.3, -0.3), 1.3e-4)
MARKET = Market(NAME, TRUE, rate=RATE)


def rmse(calibration):
    return calibration.summary.set_index("method")["rmse"]


@pytest.fixture(scope="module")
def chain():
    return simulated_chain(MARKET, NAME)


@pytest.fixture(scope="module")
def calibration(chain):
    return calibrate(chain)


@pytest.fixture(scope="module")
def prices():
    return simulated_prices(toy_market(), 600, seed=3)


def test_simulated_quotes_give_back_their_parameters_and_prices(calibration):
    assert rmse(calibration)["nig"] < 2e-5 and rmse(calibration)["gaussian"] > 1e-3
    found = calibration.summary.iloc[-1]
    assert found["inside_spread"] == 1 and found["converged"]
    assert found[["eta", "skew", "next_variance"]].tolist() == pytest.approx(
        [0.3, -0.3, 1.3e-4], 0.05
    )
    # Neither these strikes nor these maturities were quoted.
    grid = [85.5, 99, 111], [8, 90, 200]
    true = option_surface(MARKET, NAME, 100, *grid, "nig", dividend_yield=0.015)
    priced = calibration.price_options(NAME, *grid)
    for name in ("call", "put"):
        assert priced[name].to_numpy() == pytest.approx(true[name], abs=0.003)


def test_gaussian_quotes_are_fitted_by_the_gaussian_method():
    quotes = simulated_chain(MARKET, NAME, method="gaussian")
    found = calibrate(quotes, methods="gaussian").summary.iloc[0]
    assert found["rmse"] < 1e-5 and np.isnan(found["eta"])
    assert found[["alpha", "beta", "theta"]].tolist() == pytest.approx([3e-6, 0.6, 350], rel=0.01)


def test_the_reported_error_is_that_of_the_prices_it_gives(calibration):
    quotes = calibration.quotes
    priced = calibration.price_options(NAME, quotes["strike"], quotes["days"], method="gaussian")
    both = quotes.merge(priced, on=["days", "strike"])
    error = np.sqrt(np.mean((both["implied_vol"] - both["market_vol"]) ** 2))
    assert error == pytest.approx(rmse(calibration)["gaussian"], rel=1e-4)
    assert (calibration.errors.groupby(["method", "by"])["quotes"].sum() == len(quotes)).all()


def test_a_grid_that_is_too_coarse_is_not_believed(chain, monkeypatch):
    monkeypatch.setattr(search, "_FINENESS", (0.25,))
    with pytest.warns(mhngarch.FitWarning, match="did not settle"):
        assert not calibrate(chain, methods="gaussian").summary["converged"].any()


def test_a_fit_that_stays_far_off_is_reported(chain):
    dearer = 1 + (chain["expiry"] == EXPIRIES[1]) * (chain["bid"] < 2)
    with pytest.warns(mhngarch.FitWarning) as caught:
        calibrate(chain.assign(bid=chain["bid"] * dearer, ask=chain["ask"] * dearer))
    assert "poor_calibration" in {warning.message.kind for warning in caught}


def test_carrying_refits_only_todays_variance(calibration, chain):
    later = replace(MARKET, index=replace(TRUE, next_variance=3e-4))
    carried = calibration.carry(simulated_chain(later, NAME, 95, pd.Timestamp("2023-01-04")))
    kept = ["omega", "alpha", "beta", "theta", "eta", "skew"]
    pd.testing.assert_frame_equal(carried.summary[kept], calibration.summary[kept])
    found = carried.summary.iloc[-1]
    assert found["next_variance"] == pytest.approx(3e-4, rel=0.01) and found["rmse"] < 3e-4
    assert found["carried_from"] == "2022-12-30"
    with pytest.raises(InputError, match="Nothing can be carried"):
        calibration.carry(chain.assign(date=pd.Timestamp("2022-12-01")))


def test_a_saved_calibration_opens_unchanged(calibration, tmp_path):
    calibration.save(tmp_path / "saved.json")
    loaded = mhngarch.load(tmp_path / "saved.json")
    for name in ("summary", "quotes", "errors", "dropped"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(calibration, name))
    assert loaded.price_options(NAME, 100, 30).equals(calibration.price_options(NAME, 100, 30))
    stored = json.loads((tmp_path / "saved.json").read_text())
    del stored["chains"][0]["curve"]
    (tmp_path / "saved.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="damaged"):
        mhngarch.load_calibration(tmp_path / "saved.json")


def test_it_shows_itself_and_keeps_names_as_text(calibration):
    assert NAME in repr(calibration) and "Calibrated, NIG" in repr(calibration)
    assert "&lt;i&gt;" in calibration._repr_html_() and "<i>" not in calibration._repr_html_()
    titles = [axes.get_title("left") for axes in calibration.plot().axes]
    assert titles == [f"{NAME}, 2022-12-30: {days} days" for days in (13, 52, 115)]
    tables = calibration_tables(calibration.result)
    assert "is 0.00 volatility points" in next(calibration_findings(tables))
    views = {view.title: view.rows for view in calibration_views(tables)}
    columns = ["Ticker", "Method", "10 to 21 days", "22 to 63 days", "64 to 126 days"]
    assert list(views["Errors by maturity"]) == columns
    assert not [*calibration_findings({}), *calibration_views({})]


def test_the_premium_follows_its_formula_and_is_recovered():
    physical = Factor(1e-6, 4e-6, 0.8, 180.0, 3.0, Gaussian(), 1e-4)
    pricing = Factor(1.2e-6, 1.44 * 4e-6, 0.8, 183 / 1.2 + 0.5, -0.5, Gaussian(), 1.2e-4)
    assert with_premium(physical.risk_neutral(), 1.2).theta == pricing.theta
    quotes = simulated_chain(Market("X", pricing, rate=RATE), "X", method="gaussian")
    model = Model(Market("X", physical, rate=RATE))
    returns, premium = calibrate(quotes, model, methods=["returns", "premium"]).summary.itertuples()
    assert premium.premium == pytest.approx(1.2, rel=1e-4) and premium.rmse < 1e-5
    assert returns.bias < -0.01 and returns.theta == 183.5


def test_a_stock_takes_its_index_factor_from_the_index_chain():
    own = Factor(1e-5, 1.5e-5, 0.8, 50.0, -0.5, Gaussian(), 2e-4)
    true = Market("IDX", replace(TRUE, shock=Gaussian()), {"A": Stock(own, 1.2)}, RATE)
    quotes = pd.concat([simulated_chain(true, name, method="gaussian") for name in true.tickers])
    model = Model(toy_market())
    found = calibrate(quotes, model, methods="gaussian").summary.set_index("ticker").loc["A"]
    assert found["rmse"] < 1e-5 and found["a"] == 1.2
    assert found["next_variance"] == pytest.approx(2e-4, rel=0.01)
    alone = calibrate(quotes[quotes["ticker"] == "A"], model, methods="gaussian").result.fits[0]
    assert (
        alone.measures["gaussian"].exposures[0][0].theta == model.market.index.risk_neutral().theta
    )


def test_no_price_after_the_quote_date_is_used(prices):
    until = MHNGarch(prices.loc[:DATE], "IDX").fit()
    quotes = simulated_chain(until.market, "A", prices.at[DATE, "A"])
    found = calibrate(quotes, MHNGarch(prices, "IDX").fit(), methods="returns").summary.iloc[0]
    assert prices.index[-1] > DATE and found["rmse"] < 1e-5
    assert found["next_variance"] == pytest.approx(until.params.at["A", "next_variance"])


def test_prices_that_disagree_or_end_early(prices):
    fit = MHNGarch(prices.loc[:DATE, ["IDX"]], "IDX", specification="gaussian").fit()
    split = simulated_chain(fit.market, "IDX", 4 * prices.at[DATE, "IDX"])
    with pytest.raises(InputError, match=r"4\.0 times the other.*split"):
        calibrate(split, fit)
    late = simulated_chain(
        fit.market, "IDX", date=pd.Timestamp("2023-02-01"), expiries=EXPIRIES[1:]
    )
    with pytest.warns(mhngarch.FitWarning) as caught:
        found = calibrate(pd.concat([split, late]), fit, methods=["returns", "gaussian"])
    assert any("prices end on 2022-12-30" in str(warning.message) for warning in caught)
    assert found.summary["method"].tolist() == ["gaussian"]
    assert {*found.warnings["kind"]} == {"refused_chain", "no_returns", "few_expiries"}


@pytest.mark.parametrize(
    "options",
    [{"methods": "heston"}, {"methods": []}, {"methods": "returns"}, {"rate": 3}, {"fit": "SPX"}],
)
def test_bad_arguments_are_refused(chain, options):
    with pytest.raises(InputError):
        calibrate(chain, **options)


def test_the_command_prints_writes_and_carries(chain, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chain.drop(columns="date").to_csv("chain.csv", index=False)
    assert main(["calibrate", "chain.csv"]) == 2 and "--quote-date" in capsys.readouterr().err
    dated = ["calibrate", "chain.csv", "--quote-date", "2022-12-30"]
    assert main([*dated, "--methods", "gaussian"]) == 0
    assert "Calibrated, Gaussian" in capsys.readouterr().out
    first = pd.read_csv("results/calibration/tables/calibration.csv")
    assert first["ticker"].tolist() == [f"'{NAME}"]
    assert (tmp_path / "results/calibration/figures/market_smiles.png").exists()
    carry = [*dated, "--carry", "results/calibration/fits/calibration.json"]
    assert main([*carry, "--out", "results/calibration"]) == 2
    assert main(carry) == 0
    carried = pd.read_csv("results/carried/tables/calibration.csv")
    assert carried.at[0, "rmse"] == pytest.approx(first.at[0, "rmse"], rel=0.01)


def test_heavy_tails_halve_the_error_on_a_real_chain(real_data):
    errors = rmse(calibrate(real_data / "options/SPX_2023-09-01_cboe.csv.gz"))
    assert errors["nig"] < 0.004 < errors["gaussian"] / 2


@pytest.mark.parametrize("robust", [True, False])
def test_the_command_takes_the_recommended_model_when_asked(prices, tmp_path, robust):
    until = MHNGarch(prices.loc[:DATE], "IDX", variance="ngarch", robust=robust).fit()
    quotes = simulated_chain(until.market, "A", prices.at[DATE, "A"])
    quotes.to_csv(tmp_path / "quotes.csv", index=False)
    prices.to_csv(tmp_path / "prices.csv")
    flags = ["--prices", tmp_path / "prices.csv", "--index", "IDX", "--methods", "returns"]
    flags += ["--variance", "ngarch", "--out", tmp_path, *["--no-robust"] * (not robust)]
    assert main(["calibrate", *map(str, [tmp_path / "quotes.csv", *flags])]) == 0
    found = pd.read_csv(tmp_path / "tables/calibration.csv").iloc[0]
    assert found["power"] == 1 and found["rmse"] < 1e-5
