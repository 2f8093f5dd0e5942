"""A declared model in the kernel: its derivatives, its constraints, and what it refuses."""

import runpy
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import mhngarch
from mhngarch.model.coordinates import SearchSpace
from mhngarch.model.estimate import fit_factor
from mhngarch.model.filter import filter_factor, filter_series, stack_data
from mhngarch.model.likelihood import SeriesLikelihood
from mhngarch.model.observed import Observed
from mhngarch.model.specification import Specification
from support import INDEX, ROOT, gradient_and_differences, simulated_returns, toy_market

EXAMPLES = ROOT / "examples/own_model"
GJR, StudentT = map(runpy.run_path(str(EXAMPLES / "gjr.py")).get, ("GJR", "StudentT"))
Component = runpy.run_path(str(EXAMPLES / "component.py"))["Component"]
SP500 = mhngarch.sample_prices()["SP500"]
TRUE_GJR = {"omega": 3e-6, "alpha": 0.03, "gamma": 0.12, "beta": 0.88, "mu": 3e-4, "nu": 7}
TRUE_COMPONENT = {"level": 1e-4, "rho": 0.99, "phi": 1.5e-6, "gamma2": 60, "beta": 0.7}
TRUE_COMPONENT |= {"alpha": 4e-6, "gamma1": 200, "lam": 2.0}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Egarch(mhngarch.VarianceModel):
    parameters = {  # noqa: RUF012
        "level": mhngarch.Parameter(1, 0.01, 100, unit=2, log=True),
        "alpha": mhngarch.Parameter(0.1, 0, 1),
        "gamma": mhngarch.Parameter(0, -1, 1),
        "beta": mhngarch.Parameter(0.95, 0, 0.999),
    }

    def expectations(self, z):
        return {"mean_size": np.abs(z)}

    def start(self):
        return (np.log(self.level),)

    def variance(self, state):
        return np.exp(state[0])

    def mean(self, variance):
        return 0.0

    def step(self, state, z):
        news = self.alpha * (np.abs(z) - self.mean_size) + self.gamma * z
        return (self.beta * state[0] + (1 - self.beta) * np.log(self.level) + news,)


@pytest.mark.parametrize(
    ("variance", "shocks"), [(GJR, StudentT), (Component, "nig"), (Egarch, StudentT)]
)
def test_gradients_and_scores_match_differences_across_gaps_and_earnings(variance, shocks):
    levels = np.vstack([[0, 0], simulated_returns(toy_market(), 150, seed=2).cumsum(axis=0)])
    levels[[9, 40, 41, 90], 1] = np.nan
    levels[42:, 1] -= 0.1
    returns = Observed(levels, np.arange(300).reshape(150, 2) % 62 == 19)
    data = stack_data(returns[:, 1], filter_factor(INDEX, returns[:, 0]))
    model = Specification().using(variance, shocks)
    space = SearchSpace(model, 0.012, 0.0, has_jump=True)
    point = space.starts(1.1)[0] + 0.001
    gradient, differences = gradient_and_differences(space, data, point)
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-5)
    vector, step = space.to_vector(point)[0], 1e-6 * space.to_vector(point)[1][:, 1]
    up, down = (filter_series(model, vector + own, data).logliks for own in (step, -step))
    scores = filter_series(model, vector, data).scores @ step
    np.testing.assert_allclose(np.nan_to_num(up - down) / 2, scores, atol=1e-11, rtol=1e-4)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(1, 600), st.integers(1, 14), st.sets(st.integers(1, 600), max_size=40))
@example(128, 7, {1, 128})
@example(513, 6, {128, 129, 385, 386})
def test_any_number_of_days_and_rows_gives_the_sum_of_the_daily_terms(days, rows, blanks):
    levels = np.append(0, simulated_returns(toy_market(), days, seed=days)[:, 0].cumsum())
    levels[[day for day in blanks if day <= days]] = np.nan
    data = stack_data(Observed(levels, np.arange(days) % 63 == 62))
    model = Specification.of("ngarch", robust=True)
    space, likelihood = SearchSpace(model, 0.01, has_jump=True), SeriesLikelihood(model, data)
    vectors, jacobians = space.to_vectors(space.starts(0)[0] + 0.01 * np.arange(rows)[:, None])
    logliks, slopes = likelihood(vectors, jacobians)
    alone = [filter_series(model, vector, data) for vector in vectors]
    np.testing.assert_allclose(logliks, [np.nansum(path.logliks) for path in alone], atol=1e-9)
    daily = [path.scores @ jacobian for path, jacobian in zip(alone, jacobians, strict=True)]
    np.testing.assert_allclose(list(likelihood.scores(vectors, jacobians)), daily, atol=1e-9)
    np.testing.assert_allclose(slopes, np.sum(daily, axis=1), atol=1e-8)


@pytest.mark.parametrize(
    "options",
    [{}, {"variance": "hn"}, {"variance": GJR, "shocks": StudentT}, {"fixed": {"a": 1.1}}],
)
def test_a_new_fit_has_exactly_the_history_of_the_one_that_is_loaded(options, tmp_path):
    prices = mhngarch.sample_prices()[["SP500", "KO", "XOM"]]
    prices.iloc[:50, 1] = prices.iloc[100:103, 2] = np.nan
    earnings = pd.DataFrame({"ticker": "XOM", "date": prices.index[30::63]})
    rates = pd.Series(np.linspace(0.01, 0.05, len(prices)), prices.index)
    fit = mhngarch.fit(prices, "SP500", earnings=earnings, rate=rates, **options)
    fit.save(tmp_path / "fit.json")
    loaded = mhngarch.load(tmp_path / "fit.json", **options if "shocks" in options else {})
    for name in ("std_resid", "conditional_volatility", "loglikelihoods"):
        np.testing.assert_array_equal(getattr(fit, name), getattr(loaded, name))


def test_the_example_is_archs_gjr_on_real_prices():
    fit = mhngarch.MHNGarch(SP500, variance=GJR, shocks=StudentT, rate=0, max_persistence=1).fit()
    ours, percents = fit.params.loc["SP500"], 100 * fit.returns["SP500"]
    rival = arch_model(percents, p=1, o=1, q=1, dist="t")
    names, units = ["mu", "omega", "alpha", "gamma", "beta", "nu"], [100, 1e4, 1, 1, 1, 1]
    # arch starts its filter from a backcast, and this model from its long-run variance.
    theirs = rival.fit(disp="off", backcast=1e4 * fit.market.index.long_run_variance)
    assert np.abs((ours[names] * units).to_numpy() - theirs.params).div(theirs.std_err).max() < 0.15
    errors = fit.std_errors.loc["SP500", names] * units
    np.testing.assert_allclose(errors, theirs.std_err, rtol=0.2)
    fixed = rival.fix((ours[names] * units).to_numpy())
    volatility = 100 * fit.conditional_volatility["SP500"]
    np.testing.assert_allclose(volatility[200:], fixed.conditional_volatility[200:], rtol=1e-9)
    expected = fixed.forecast(horizon=20).variance.iloc[-1]
    np.testing.assert_allclose(1e4 * fit.forecast(20).variance["SP500"], expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("true", "own"),
    [
        (TRUE_GJR, {"variance": GJR, "shocks": StudentT}),
        (TRUE_COMPONENT, {"variance": Component, "shocks": "gaussian"}),
    ],
)
def test_the_examples_recover_simulated_parameters(true, own):
    model = mhngarch.Model.from_parameters({"I": true}, **own)
    fit = mhngarch.MHNGarch(model.simulate(20_000, seed=1), **own).fit()
    names = list(true)
    gaps = (fit.params.loc["I", names] - pd.Series(true)) / fit.std_errors.loc["I", names]
    assert fit.converged.all() and (gaps.abs() < 3.5).all()
    assert fit.std_errors.at["I", "beta"] < 0.05


def test_a_variance_that_is_not_linear_in_its_state_is_forecast_by_simulation():
    true = {"level": 1e-4, "alpha": 0.3, "gamma": -0.2, "beta": 0.97}
    model = mhngarch.Model.from_parameters({"I": true}, variance=Egarch, shocks="gaussian")

    def growth(weight):
        def news(z):
            return np.exp(weight * (0.3 * (abs(z) - np.sqrt(2 / np.pi)) - 0.2 * z))

        return stats.norm.expect(news, lb=-10, ub=10, points=[0])

    expected = 1e-4 * np.prod([growth(0.97**lag) for lag in range(29)])
    assert model.forecast(30).variance["I"].iloc[-1] == pytest.approx(expected, rel=0.03)
    assert expected > 1.3e-4


def test_a_fixed_parameter_gives_the_maximum_and_the_errors_of_the_others():
    excess = np.diff(np.log(SP500.to_numpy()))
    fit = fit_factor(excess, "ngarch_gaussian", fixed={"beta": 0.7})
    names, model = ["omega", "alpha", "theta", "lam"], fit.model
    best = np.array([fit.estimates[name] for name in names])

    def logliks(ratios):
        values = {"beta": 0.7} | dict(zip(names, best * ratios, strict=True))
        vector = np.array([values.get(name, 0.0) for name in model.names])
        return filter_series(model, vector, stack_data(excess)).logliks

    found = optimize.minimize(lambda x: -logliks(x).sum(), np.full(4, 0.97), method="Nelder-Mead")
    assert fit.loglik == pytest.approx(-found.fun, abs=1e-4) and fit.estimates["beta"] == 0.7

    def scores(x):
        return np.array([logliks(x + s) - logliks(x - s) for s in 1e-5 * np.eye(4)]) / 2e-5

    at = np.ones(4)
    hessian = np.array([(scores(at + s) - scores(at - s)).sum(axis=1) for s in 1e-4 * np.eye(4)])
    influence = np.linalg.solve(hessian / 2e-4, scores(at))
    expected = np.linalg.norm(influence, axis=1) * np.abs(best)
    np.testing.assert_allclose([fit.std_errors[name] for name in names], expected, rtol=0.01)


def test_a_declared_persistence_is_held_at_the_cap():
    fit = mhngarch.fit(SP500, variance=GJR, max_persistence=0.95).fits["SP500"]
    assert fit.factor.persistence == pytest.approx(0.95) and fit.converged
    assert fit.bounds == ("persistence at its cap",)


def test_a_bad_variance_after_an_update_names_its_day():
    class Fragile(GJR):
        def step(self, state, z):
            return (np.where(z < -12, -1e-4, super().step(state, z)[0]),)

    fit = mhngarch.fit(SP500[:-5], variance=Fragile)
    crashed = SP500.mask(SP500.index >= "2022-12-22", 0.7 * SP500)
    with pytest.raises(mhngarch.FitError, match=r"variance of -0\.0001 for 2022-12-23"):
        fit.update(crashed)


@pytest.mark.parametrize(
    ("step", "cause"),
    [
        (lambda self, state, z: (state[0] if z > 0 else 1.0,), "np.where"),
        (lambda self, state, z: state[0], "tuple"),
        (lambda self, state, z: (self.typo,), "typo"),
    ],
)
def test_a_step_that_cannot_be_compiled_is_refused_with_its_cause(step, cause):
    with pytest.raises(mhngarch.InputError, match=cause):
        mhngarch.fit(SP500, variance=type("Wrong", (GJR,), {"step": step}))


def test_a_law_that_is_not_standardised_is_refused():
    class Wide(mhngarch.ShockLaw):
        def logpdf(self, z):
            return stats.t.logpdf(z, 5)

    with pytest.raises(mhngarch.InputError, match=r"mean square of 1\.67"):
        mhngarch.fit(SP500, shocks=Wide)


def test_a_second_process_compiles_nothing():
    code = (
        "import sys, mhngarch; from numba.core import event\n"
        "with event.install_recorder('numba:compile') as compilations:\n"
        "    mhngarch.fit(mhngarch.sample_prices(), 'SP500', ['KO'], variance=sys.argv[1])\n"
        "print(len(compilations.buffer))"
    )
    command = [sys.executable, "-W", "ignore", "-c", code, f"{EXAMPLES}/gjr.py:GJR"]
    assert [subprocess.check_output(command, text=True) for _ in range(2)][1] == "0\n"


@pytest.mark.parametrize("name", ["gjr.py", "component.py"])
def test_an_example_runs_and_is_short(name, capsys):
    runpy.run_path(str(EXAMPLES / name), run_name="__main__")
    assert "shocks, risk-free rate" in capsys.readouterr().out
    assert len((EXAMPLES / name).read_text().splitlines()) < 90
