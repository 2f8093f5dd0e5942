"""What the second release stored still opens, and every released name still imports."""

import functools
import gzip
import importlib
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import mhngarch
from mhngarch.compat.moved import MOVED
from mhngarch.run.config import load_config
from support import ROOT

HERE = Path(__file__).parent / "second"
RESULTS = json.loads((HERE / "results.json").read_text())
NAMES = {
    module: names
    for module, *names in map(str.split, (HERE.parent / "names.txt").read_text().splitlines())
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def pickled(name):
    return pickle.loads(gzip.decompress((HERE / "objects.pickle.gz").read_bytes()))[name]


def test_every_released_name_imports():
    assert len(NAMES) > 200
    for module, names in NAMES.items():
        for name in names:
            functools.reduce(getattr, name.split("."), importlib.import_module(module))


def test_an_old_path_is_the_module_itself_and_hides_no_file():
    for old, new in MOVED.items():
        module, _, name = old.partition(":")
        new, _, renamed = new.partition(":")
        found, current = (importlib.import_module(f"mhngarch.{m}") for m in (module, new))
        if name:
            assert name not in vars(found)
            assert getattr(found, name) is getattr(current, renamed or name)
            assert not hasattr(found, "never_released")
        else:
            assert found is current and current.__spec__.name == f"mhngarch.{new}"
            assert not list((ROOT / "workflow/mhngarch").glob(f"{old.replace('.', '/')}.py"))


def test_its_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec((HERE / "examples.txt").read_text(), names)
    assert names["tonight"].dcc.p == names["fit"].dcc.p


@pytest.mark.parametrize(
    "opened", [lambda: mhngarch.load(HERE / "fit.json"), lambda: pickled("fit")]
)
def test_its_fits_give_its_results(opened):
    fit = opened()
    ours = {
        "value_at_risk": fit.value_at_risk()["VaR"],
        "weights": fit.portfolio().weights,
        "covariance": fit.covariance(),
        "call": fit.price_options("A", 100, 21, spot=100)["call"][0],
    }
    for name, values in ours.items():
        atol = 1e-6 if name == "weights" else 0  # The optimiser's tolerance.
        np.testing.assert_allclose(values, RESULTS[name], 1e-9, atol, err_msg=name)
    last = fit.prices.tail(1)
    assert len(fit.update(last.shift(1, "B") * 1.01).prices) == len(fit.prices) + 1


def test_its_run_opens():
    fit = mhngarch.load_run(HERE / "run", correlation="dynamic")
    assert fit.tickers == list(mhngarch.load_baselines(HERE / "run")) == ["IDX", "A", "B"]
    stored = json.loads((HERE / "run/fits/correlation.json").read_text())
    assert (fit.dcc.p, fit.dcc.q) == (stored["p"], stored["q"])
    with pytest.raises(mhngarch.InputError, match="Run the workflow again"):
        mhngarch.load_run(HERE / "run", "ngarch")


@pytest.mark.parametrize(
    "opened", [lambda: mhngarch.load(HERE / "calibration.json"), lambda: pickled("calibration")]
)
def test_its_calibration_opens(opened):
    calibration = opened()
    np.testing.assert_allclose(calibration.summary["rmse"], RESULTS["rmse"], rtol=1e-9)
    call = calibration.price_options("SP500", 3800, 21)["call"][0]
    assert call == pytest.approx(RESULTS["calibrated_call"], rel=1e-6)


def test_its_other_objects_open():
    for model in (pickled("model"), mhngarch.load(HERE / "model.json")):
        assert model.params.equals(pickled("fit").params)
        np.testing.assert_allclose(model.covariance(), RESULTS["covariance"], rtol=1e-9)
    np.testing.assert_allclose(pickled("portfolio").weights, RESULTS["weights"])
    refitted = pickled("estimator").fit().loglikelihood
    np.testing.assert_allclose(refitted, RESULTS["estimated_loglik"], atol=1e-4)
    assert "frontier" in repr(pickled("frontier")) and pickled("options").date_order
    assert pickled("policy").exposures.shape[1] == 3


def test_its_config_means_what_it_meant():
    # It names New York's calendar, where the default is now the underlying's own.
    assert load_config(ROOT, [HERE / "config.yaml"]) == load_config(ROOT) | {"exchange": "XNYS"}
