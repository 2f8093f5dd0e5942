"""The examples in the releases' manuals still run, and give the numbers that they gave."""

import functools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import mhngarch
from mhngarch.model.dcc import News, Pairs
from mhngarch.model.dcc_likelihood import pair_loglik

HERE = Path(__file__).parent
THIRD, FOURTH = (
    json.loads((HERE / release / "results.json").read_text())["examples"]
    for release in ("third", "fourth")
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("release", ["first", "second", "third", "fourth"])
def test_they_run(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec((HERE / release / "examples.txt").read_text(), names)
    assert names["fit"].converged.all() and len(names["result"].performance) >= 10


def assert_is_as_likely(fit, p, q):
    """Earlier searches for the correlation stopped short, so today's must not be less likely."""
    z, target = fit.std_resid.to_numpy(), fit.dcc.target
    pairs = Pairs(News(z, target), target, *np.triu_indices(len(target), 1))
    old, new = (pair_loglik(pairs, z.clip(-5, 5), *x) for x in ((p, q), (fit.dcc.p, fit.dcc.q)))
    assert old - 1e-7 < new < old + 1e-3


def assert_page_gives(release, page, numbers):
    pages = re.split(r"(?m)^# (\S+\.md)\n", (HERE / release / "examples.txt").read_text())
    names = {}
    exec(pages[pages.index(page) + 1], names)
    for expression, values in numbers.items():
        if expression == "[fit.dcc.p, fit.dcc.q]":
            assert_is_as_likely(names["fit"], *values)
            continue
        np.testing.assert_allclose(eval(expression, names), values, 1e-4, 1e-6, err_msg=expression)


@pytest.mark.parametrize("page", THIRD)
def test_the_plain_likelihood_gives_the_thirds_numbers(page, monkeypatch):
    monkeypatch.setattr(mhngarch, "fit", functools.partial(mhngarch.fit, robust=False))
    assert_page_gives("third", page, THIRD[page])


@pytest.mark.parametrize("page", FOURTH)
def test_the_robust_fit_gives_the_fourths_numbers(page):
    assert_page_gives("fourth", page, FOURTH[page])
