"""A simulated path is fitted as it comes."""

import warnings

import numpy as np
import pandas as pd
import pytest

import mhngarch

INDEX = {"omega": 3e-6, "alpha": 0.08, "beta": 0.84, "theta": 0.8, "lam": 0.04, "power": 1}
MODEL = mhngarch.Model.from_parameters({"IDX": INDEX, "A": INDEX | {"a": 1.2, "lam": 0.0}})
PATHS = MODEL.simulate(4000, paths=2, seed=3)
PLAIN = {"robust": False, "specification": "gaussian"}


def test_the_parameters_come_back_without_a_warning_about_the_data():
    with warnings.catch_warnings(action="error", category=mhngarch.DataWarning):
        fit = mhngarch.fit(PATHS.loc[[0]], "IDX", **PLAIN)
    np.testing.assert_allclose(fit.returns, PATHS.loc[0], atol=1e-12)
    misses = ((fit.params - MODEL.params) / fit.std_errors).stack().dropna()
    assert len(misses) == 11 and misses.abs().max() < 3.5


def test_one_path_may_be_chosen_or_be_a_series():
    both = mhngarch.fit(PATHS.loc[1], "IDX", **PLAIN)
    own = pd.Series(PATHS.loc[1, "IDX"].to_numpy(), name="IDX").rename_axis("day")
    assert mhngarch.fit(own, **PLAIN).loglikelihood["IDX"] == both.loglikelihood["IDX"]
    assert mhngarch.fit_baseline(own[:400]).observations == 400


@pytest.mark.parametrize(
    ("returns", "cause"),
    [
        (PATHS, "one path"),
        (PATHS.loc[0].iloc[::-1], "in order"),
        (100 * PATHS.loc[0], "decimal"),
        (PATHS.loc[0].mask(PATHS.loc[0] > 0.03), "all be"),
        (PATHS.loc[0].reset_index(drop=True), "named 'day'"),
        (np.exp(PATHS.loc[0].cumsum()), "DatetimeIndex"),
    ],
)
def test_what_is_not_one_path_of_log_returns_is_refused(returns, cause):
    with pytest.raises(mhngarch.InputError, match=cause):
        mhngarch.fit(returns, "IDX")
