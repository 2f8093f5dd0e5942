"""What the releases stored still opens, and gives the numbers that they computed from it."""

import gzip
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import mhngarch
from mhngarch.run.config import load_config
from support import ROOT

HERE = Path(__file__).parent
FIRST, SECOND, THIRD, FOURTH = (
    json.loads((HERE / release / "results.json").read_text())
    for release in ("first", "second", "third", "fourth")
)
MEASURES = {
    "value_at_risk": lambda fit: fit.value_at_risk()["VaR"],
    "weights": lambda fit: fit.portfolio().weights,
    "allocation": lambda fit: fit.allocate().iloc[0],
    "covariance": lambda fit: fit.covariance(),
    "variance_in_21_days": lambda fit: fit.forecast(21).variance.sum(),
    "last_volatility": lambda fit: fit.conditional_volatility.iloc[-1],
    "call": lambda fit: fit.price_options("A", 100, 21, spot=100)["call"][0],
    "nig_call": lambda fit: fit.price_options("A", 100, 21, spot=100, method="nig")["call"][0],
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def opened(what):
    """`what` is a file, a run with its specification, or `release:name` of a pickle."""
    path, _, name = what.partition(":")
    if path.endswith("run"):
        return mhngarch.load_run(HERE / path, *filter(None, [name]))
    if name:
        return pickle.loads(gzip.decompress((HERE / path / "objects.pickle.gz").read_bytes()))[name]
    return mhngarch.load(HERE / path)


def renamed(results, **names):
    return {names.get(name, name): values for name, values in results.items()}


EXPECTED = {
    **dict.fromkeys(["first/fit.json", "first/run"], renamed(FIRST, weights="allocation")),
    **dict.fromkeys(["second/fit.json", "second:fit"], SECOND),
    "second/model.json": {"covariance": SECOND["covariance"]},
    "second:model": {"covariance": SECOND["covariance"]},
    **{
        what: renamed(THIRD[name], call="nig_call")
        for name, sources in {
            "fit": ["third/fit.json", "third:fit", "third/model.json", "third:model"],
            "updated": ["third/updated.json", "third:updated"],
            "paper": ["third/paper.json"],
            "run": ["third/run"],
            "run_ngarch": ["third/run:ngarch"],
        }.items()
        for what in sources
    },
    **dict.fromkeys(["fourth/fit.json", "fourth:fit"], FOURTH["fit"]),
    **dict.fromkeys(["fourth/model.json", "fourth:model"], FOURTH["fit"]),
    **dict.fromkeys(["fourth/updated.json", "fourth:updated"], FOURTH["updated"]),
    "fourth/run": FOURTH["run"],
    "fourth/run:ngarch": FOURTH["run_ngarch"],
}


def assert_gives(model, expected):
    for name in expected.keys() & MEASURES.keys():
        atol = 1e-6 if name == "weights" else 0  # The optimiser's tolerance.
        np.testing.assert_allclose(MEASURES[name](model), expected[name], 1e-9, atol, err_msg=name)


@pytest.mark.parametrize("what", EXPECTED)
def test_a_model_gives_its_released_results_and_can_be_saved_again(what, tmp_path):
    model = opened(what)
    assert_gives(model, EXPECTED[what])
    model.save(tmp_path / "again.json")
    np.testing.assert_allclose(
        mhngarch.load(tmp_path / "again.json").covariance(), model.covariance(), rtol=1e-9
    )


@pytest.mark.parametrize("what", [what for what in EXPECTED if "model" not in what])
def test_a_fit_takes_another_day(what):
    fit = opened(what)
    later = fit.update(fit.prices.tail(1).shift(1, "B") * 1.01)
    assert len(later.prices) == len(fit.prices) + 1 and later.estimated_until == fit.estimated_until
    assert np.isfinite(later.std_errors.loc["A", "a"]) and "IDX" in str(later.summary())


@pytest.mark.parametrize("what", ["third/updated.json", "third:updated"])
def test_an_updated_fit_keeps_its_estimation_window_and_its_earnings(what):
    fit = opened(what)
    assert str(fit.estimated_until.date()) == THIRD["estimated_until"]
    assert len(fit.earnings) == 7 and fit.params.loc["A", "jump"] > 0.03


@pytest.mark.parametrize(
    ("release", "rate", "days"), [("first", 0.05, 252), ("second", 0.03, 260), ("third", 0.03, 252)]
)
def test_a_model_without_prices_has_the_fits_parameters(release, rate, days):
    model, fit = opened(f"{release}/model.json"), opened(f"{release}/fit.json")
    assert model.params.equals(fit.params)
    assert (model.rate, model.days_per_year) == (rate, days)


@pytest.mark.parametrize(
    ("release", "observations"),
    [
        ("first", {"IDX": 300, "A": 300, "on": 280}),
        ("second", {"IDX": 300, "A": 300, "B": 300}),
        ("third", {"IDX": 400, "A": 400, "B": 400}),
        ("fourth", {"IDX": 400, "A": 400, "B": 400}),
    ],
)
def test_a_runs_baselines_open(release, observations):
    baselines = mhngarch.load_baselines(HERE / release / "run")
    assert {ticker: fit.observations for ticker, fit in baselines.items()} == observations
    assert opened(f"{release}/run").tickers == list(observations)


@pytest.mark.parametrize("release", ["second", "third", "fourth"])
def test_a_runs_correlation_opens(release):
    fit = mhngarch.load_run(HERE / release / "run", correlation="dynamic")
    stored = json.loads((HERE / release / "run/fits/correlation.json").read_text())
    assert (fit.dcc.p, fit.dcc.q) == (stored["p"], stored["q"])


def test_a_run_without_ngarch_says_so():
    with pytest.raises(mhngarch.InputError, match="Run the workflow again"):
        opened("second/run:ngarch")


def test_a_collapsed_fit_opens_but_neither_prices_nor_allocates():
    fit = opened("first/collapsed.json")
    assert abs(fit.params.loc["A", "a"]) < 1e-3
    with pytest.raises(mhngarch.InputError, match="A has collapsed"):
        fit.price_options("A", 100, 21)
    with pytest.raises(mhngarch.InputError, match="A has collapsed"):
        fit.allocate(tickers="A")
    with pytest.warns(mhngarch.FitWarning, match="A is left out"):
        assert not fit.allocate()["A"].any() and not fit.frontier().weights["A"].any()
    assert fit.value_at_risk()["VaR"].isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("what", "results"),
    [
        ("second/calibration.json", SECOND),
        ("second:calibration", SECOND),
        ("third/calibration.json", THIRD),
        ("third:calibration", THIRD),
    ],
)
def test_a_calibration_opens(what, results):
    calibration = opened(what)
    np.testing.assert_allclose(calibration.summary["rmse"], results["rmse"], rtol=1e-9)
    call = calibration.price_options("SP500", 3800, 21)["call"][0]
    assert call == pytest.approx(results["calibrated_call"], rel=1e-6)


@pytest.mark.parametrize("what", ["fourth/calibration.json", "fourth:calibration"])
def test_a_calibration_keeps_its_cash_dividends_and_its_bound_on_news(what, tmp_path):
    opened(what).save(tmp_path / "again.json")
    for calibration in (opened(what), mhngarch.load(tmp_path / "again.json")):
        np.testing.assert_allclose(calibration.summary["rmse"], FOURTH["rmse"], rtol=1e-9)
        for method, call in FOURTH["american_calls"].items():
            prices = calibration.price_options("A", 115, 63, method=method, exercise="american")
            assert prices["call"][0] == pytest.approx(call, rel=1e-6)


@pytest.mark.parametrize(
    "file",
    sorted(str(p.relative_to(HERE)) for p in HERE.glob("*/*.json") if p.stem != "results"),
)
def test_a_file_saved_again_is_still_for_the_release_that_wrote_it(file, tmp_path):
    opened(file).save(tmp_path / "again.json")
    before, after = (json.loads(p.read_text()) for p in (HERE / file, tmp_path / "again.json"))
    assert after["format_version"] == before["format_version"]


def test_a_calibration_keeps_its_earnings_jump():
    call = opened("third/calibration_earnings.json").price_options("ACME", 3800, 42)["call"][0]
    assert call == pytest.approx(THIRD["earnings_call"], rel=1e-6)


@pytest.mark.parametrize(
    ("release", "results"), [("second", SECOND), ("third", THIRD), ("fourth", FOURTH)]
)
def test_a_pickled_estimator_fits_as_it_did(release, results):
    refitted = opened(f"{release}:estimator").fit().loglikelihood
    np.testing.assert_allclose(refitted, results["estimated_loglik"], atol=1e-4)
    weights = results.get("fit", results)["weights"]
    np.testing.assert_allclose(opened(f"{release}:portfolio").weights, weights)


def test_other_pickles_open_and_show_themselves():
    assert opened("second:options").date_order and opened("second:policy").exposures.shape[1] == 3
    assert opened("third:risk").value_at_risk == THIRD["book_value_at_risk"]
    assert opened("third:market").tickers == ["IDX", "A", "B"]
    assert opened("third:baseline").observations == 400
    assert opened("third:forecast").variance.shape == (3, 3)
    assert opened("third:backtest").plot().axes
    for what, word in {
        "second:frontier": "frontier",
        "third:frontier": "frontier",
        "third:portfolio": "Cash",
        "third:risk": "VaR",
        "third:summary": "IDX",
        "third:backtest": "GARCH",
    }.items():
        assert word in repr(opened(what)), what


def test_a_pickled_book_keeps_its_risk_and_can_be_drawn_and_written(tmp_path):
    risk, stress = opened("fourth:book_risk"), opened("fourth:stress")
    assert risk.value_at_risk == FOURTH["book_value_at_risk"] and "VaR" in repr(risk)
    assert stress.gain == FOURTH["stress_gain"] and "gain" in repr(stress)
    assert set(FOURTH["book_ladder"]) <= set(risk.ladder) and len(risk.worst) == 10
    risk.save(tmp_path)
    assert risk.plot().axes and (tmp_path / "risk.html").exists()


@pytest.mark.parametrize("name", ["portfolio", "risk", "var_backtest", "backtest", "frontier"])
def test_the_fourths_other_pickles_show_themselves(name):
    result = opened(f"fourth:{name}")
    assert "<table" in result._repr_html_() and len(repr(result).splitlines()) > 3


# The second names New York's calendar, where the default is the underlying's own.
@pytest.mark.parametrize(
    ("release", "own"), [("second", {"exchange": "XNYS"}), ("third", {}), ("fourth", {})]
)
def test_a_config_means_what_it_meant(release, own):
    assert load_config(ROOT, [HERE / release / "config.yaml"]) == load_config(ROOT) | own


@pytest.mark.parametrize(("file", "robust"), [("third/fit.json", False), ("fourth/fit.json", True)])
def test_the_same_prices_give_the_released_fit(file, robust):
    stored = opened(file)
    fit = mhngarch.fit(stored.prices, "IDX", earnings=stored.earnings, robust=robust)
    for table in ("params", "std_errors", "loglikelihood"):
        ours, theirs = getattr(fit, table), getattr(stored, table)
        assert ours.shape == theirs.shape
        np.testing.assert_allclose(ours, theirs, rtol=1e-4, atol=1e-10, err_msg=table)
    for name, values in EXPECTED[file].items():
        np.testing.assert_allclose(MEASURES[name](fit), values, rtol=1e-5, err_msg=name)
