"""What a user's model gets through the API. Those of examples/own_model stand for any."""

import json
import pickle
import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mhngarch
from support import ROOT

FILE = ROOT / "examples/own_model/gjr.py"
OWN = {"variance": f"{FILE}:GJR", "shocks": f"{FILE}:StudentT"}
GJR, StudentT = map(runpy.run_path(str(FILE)).get, ("GJR", "StudentT"))
TWO_STATES = {"variance": f"{FILE.with_name('component.py')}:Component"}
PRICES = mhngarch.sample_prices()[["SP500", "KO", "PEP"]]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module", params=[OWN, TWO_STATES, {"shocks": OWN["shocks"]}], ids="+".join)
def chosen(request):
    return request.param


@pytest.fixture(scope="module")
def fit(chosen):
    return mhngarch.fit(PRICES, "SP500", **chosen)


@pytest.fixture(scope="module")
def gjr():
    return mhngarch.fit(PRICES, "SP500", variance=GJR(), shocks=StudentT())


def test_the_estimates_show_under_their_own_names(gjr):
    names = ["omega", "alpha", "gamma", "beta", "mu", "a", "nu"]
    assert set(names) <= set(gjr.params) and "theta" not in gjr.params
    assert gjr.converged.all() and (gjr.std_errors.loc["KO", ["beta", "a", "nu"]] > 0).all()
    assert gjr.summary().startswith("GJR with StudentT shocks") and "GJR" in repr(gjr)
    assert set(names) <= set(gjr.summary().split()) and r"$\nu$" in gjr.to_latex()


def test_inference_works_for_it(fit, chosen):
    restricted = mhngarch.fit(PRICES, "SP500", fixed={"a": 1}, **chosen)
    assert (fit.lr_test(restricted)["p_value"].dropna() < 1e-6).tolist() == [True, True]
    np.testing.assert_allclose(fit.loglikelihoods.sum(), fit.loglikelihood)
    assert fit.param_covariance("KO").loc["a", "a"] ** 0.5 == pytest.approx(
        fit.std_errors.loc["KO", "a"], rel=1e-3
    )
    assert fit.diagnostics().loc["KO", "pit_p"] > 0.01


def test_its_figures_name_it(gjr):
    for kind, word in {"volatility": "GJR", "qq": "StudentT", "innovations": "KO"}.items():
        texts = " ".join(
            t.get_text() for t in gjr.plot(kind).findobj(lambda a: hasattr(a, "get_text"))
        )
        assert word in texts and "NGARCH" not in texts and "NIG" not in texts
    assert gjr.plot("correlation").axes


def test_an_update_follows_the_recursion():
    before = mhngarch.fit(PRICES["SP500"][:-1], **OWN)
    p, h = before.params.loc["SP500"], before.forecast().variance.iloc[0, 0]
    surprise = np.log(PRICES["SP500"]).diff().iloc[-1] - before.rate / 252 - p["mu"]
    expected = p["omega"] + (p["alpha"] + p["gamma"] * (surprise < 0)) * surprise**2 + p["beta"] * h
    assert before.update(PRICES["SP500"]).forecast().variance.iloc[0, 0] == pytest.approx(expected)


def test_updates_in_steps_equal_one(chosen):
    early = mhngarch.fit(PRICES[:-20], "SP500", **chosen)
    once, twice = early.update(PRICES), early.update(PRICES[:-7]).update(PRICES)
    np.testing.assert_allclose(once.forecast(10).variance, twice.forecast(10).variance)
    assert not np.allclose(once.covariance(), early.covariance(), rtol=0.01, atol=0)


def test_its_paths_have_its_forecasts_correlations_and_var(fit):
    paths = fit.simulate(5, paths=60_000, seed=1)
    np.testing.assert_allclose(paths.groupby("day").var(), fit.forecast(5).variance, rtol=0.08)
    first = paths.xs(1, level="day")
    np.testing.assert_allclose(first.corr(), fit.correlation(), atol=0.02)
    np.testing.assert_allclose(-first.quantile(0.01), fit.value_at_risk()["VaR"], rtol=0.04)
    alone = fit.with_correlation("none").correlation()
    assert fit.correlation().loc["KO", "PEP"] > alone.loc["KO", "PEP"] + 0.05


def test_its_var_is_students(gjr):
    nu, day = gjr.params.loc["SP500", "nu"], gjr.forecast()
    scale = np.sqrt(day.variance.iloc[0, 0] * (nu - 2) / nu)
    expected = -stats.t.ppf(0.01, nu, day.mean.iloc[0, 0], scale)
    assert gjr.value_at_risk().loc["SP500", "VaR"] == pytest.approx(expected, rel=1e-3)


def test_a_book_of_stocks_has_the_risk_of_its_amounts(fit):
    book = pd.DataFrame({"ticker": ["KO", "PEP"], "quantity": [1000, -100]})
    amounts = PRICES.iloc[-1][["KO", "PEP"]] * [1000, -100]
    expected = fit.risk(positions=amounts).value_at_risk
    assert fit.risk(book=book).value_at_risk == pytest.approx(expected, rel=0.05)
    assert fit.stress(book, {"KO": -0.1, "PEP": 0}).gain == pytest.approx(-0.1 * amounts["KO"])
    assert 0 < fit.portfolio().weights.sum() <= 1 + 1e-6 and len(fit.breaches(250)) > 0


def test_options_are_simulated_and_join_a_book():
    fit = mhngarch.fit(PRICES, "SP500", variance=GJR)
    spot, table = PRICES["KO"].iloc[-1], fit.price_options("KO", 62, 21)
    paths = fit.simulate(21, 40_000, seed=5, measure="pricing")["KO"].groupby("path").sum()
    payoff = np.exp(-fit.rate * 21 / 252) * (spot * np.exp(paths) - 62).clip(lower=0)
    assert table["std_error"][0] > 0
    assert table["call"][0] == pytest.approx(payoff.mean(), abs=4 * payoff.sem())
    put = {"ticker": "KO", "kind": "put", "quantity": 1, "strike": 62, "expiry": "2023-03-17"}
    risk = fit.risk(book=pd.DataFrame([put]), horizon=5)
    assert 0 < risk.value_at_risk < risk.summary["net"]


def test_a_law_without_a_moment_generating_function_prices_no_option(gjr):
    with pytest.raises(mhngarch.InputError, match="moment generating function"):
        gjr.price_options("KO", 60, 21)


def test_what_needs_our_models_refuses_it(gjr):
    for call in (gjr.allocate, gjr.wel, lambda: mhngarch.calibrate(mhngarch.sample_quotes(), gjr)):
        with pytest.raises(mhngarch.InputError):
            call()


def test_it_is_saved_with_or_without_prices(fit, chosen, tmp_path):
    path = tmp_path / "own.json"
    for saved in (fit.without_prices(), fit):
        saved.save(path)
        assert json.loads(path.read_text())["format_version"] == 5
        loaded = mhngarch.load(path, **chosen)
        pd.testing.assert_frame_equal(loaded.params, fit.params)
        np.testing.assert_allclose(loaded.covariance(10), fit.covariance(10))
    assert loaded.summary() == fit.summary()
    assert pickle.loads(pickle.dumps(fit)).params.equals(fit.params)


def test_a_file_names_its_classes_and_runs_nothing(gjr, tmp_path):
    gjr.save(path := tmp_path / "own.json")
    assert ".py" not in path.read_text()
    with pytest.raises(mhngarch.InputError, match="variance=GJR, shocks=StudentT"):
        mhngarch.load(path)
    with pytest.raises(mhngarch.InputError, match=r"has the variance GJR.* not Component"):
        mhngarch.load(path, shocks=StudentT, **TWO_STATES)
    (tmp_path / "trap.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    path.write_text(path.read_text().replace('"GJR"', json.dumps(f"{tmp_path}/trap.py:GJR")))
    with pytest.raises(mhngarch.InputError):
        mhngarch.load(path, shocks=StudentT)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(("old", "new"), [("(z < 0)", "(z < 0.5)"), ('"gamma"', '"delta"')])
def test_a_class_that_has_changed_since_is_refused(gjr, old, new, tmp_path):
    gjr.save(tmp_path / "own.json")
    edited = (
        FILE.read_text()
        .replace(old, new)
        .replace("self.gamma", "self.delta" if "delta" in new else "self.gamma")
    )
    (tmp_path / "gjr.py").write_text(edited)
    with pytest.raises(mhngarch.InputError, match="has changed"):
        mhngarch.load(tmp_path / "own.json", variance=f"{tmp_path}/gjr.py:GJR", shocks=StudentT)


@pytest.mark.parametrize(
    ("variance", "cause"),
    [
        ("nowhere.py:GJR", "Cannot read"),
        (str(FILE), "a file and a class"),
        (f"{FILE}:EGARCH", "no class 'EGARCH'. It has: GJR, StudentT"),
        (OWN["shocks"], "VarianceModel"),
        ("broken.py:GJR", "line 2, fails with NameError"),
    ],
)
def test_a_wrong_name_is_refused(variance, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken.py").write_text("import numpy\nnumpi.sqrt(2)\n")
    with pytest.raises(mhngarch.InputError, match=cause):
        mhngarch.fit(PRICES, "SP500", variance=variance)


QUICK = {"start_days": 900, "refit_days": 60, "bootstrap_draws": 50, "scenarios": 1000}


def test_it_joins_the_backtest_and_changes_no_other_model():
    ours, both = (mhngarch.backtest(PRICES, "SP500", ["KO"], **QUICK, **own) for own in ({}, OWN))
    for table in ("forecasts", "risk_forecasts", "ten_day_forecasts", "weights"):
        rows = getattr(both, table)
        is_own = rows["model" if "model" in rows else "strategy"].str.contains("GJR+", regex=False)
        assert is_own.any()
        pd.testing.assert_frame_equal(rows[~is_own].reset_index(drop=True), getattr(ours, table))
    first = mhngarch.fit(PRICES[:901], "SP500", ["KO"], **OWN)
    day = both.forecasts.query("model == 'GJR+StudentT'").groupby("ticker", sort=False).first()
    np.testing.assert_allclose(day["var_99"], first.value_at_risk()["VaR"], rtol=1e-3)
    assert "GJR+StudentT" in repr(both)
    assert "min_variance_GJR+StudentT_dcc" in set(both.performance["strategy"])
    assert all(both.plot(kind).axes for kind in ("wealth", "scores", "risk"))


def test_a_restricted_model_joins_the_backtest():
    result = mhngarch.backtest(PRICES["SP500"], fixed={"theta": 0}, **QUICK)
    first = mhngarch.fit(PRICES["SP500"][:901], fixed={"theta": 0}).forecast().variance.iloc[0, 0]
    rows = result.forecasts.query("model == 'ngarch+fixed'")
    assert rows["variance"].iloc[0] == pytest.approx(first, rel=1e-3)


def test_a_model_that_cannot_be_fitted_stops_the_backtest_with_its_cause():
    class Falling(GJR):
        def step(self, state, z):
            return (state[0] - 1,)

    with pytest.raises(mhngarch.FitError, match=r"variance.*2019-01"):
        mhngarch.backtest(PRICES["SP500"], variance=Falling, **QUICK)
