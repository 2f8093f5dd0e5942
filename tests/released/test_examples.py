"""The examples in the releases' manuals still run, and give the numbers that they gave."""

import functools
import json
import re
from pathlib import Path

import numpy as np
import pytest

import mhngarch

HERE = Path(__file__).parent
NUMBERS = json.loads((HERE / "third/results.json").read_text())["examples"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("release", ["first", "second", "third"])
def test_they_run(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec((HERE / release / "examples.txt").read_text(), names)
    assert names["fit"].converged.all() and len(names["result"].performance) >= 10


@pytest.mark.parametrize("page", NUMBERS)
def test_the_plain_likelihood_gives_their_numbers(page, monkeypatch):
    monkeypatch.setattr(mhngarch, "fit", functools.partial(mhngarch.fit, robust=False))
    pages = re.split(r"(?m)^# (\S+\.md)\n", (HERE / "third/examples.txt").read_text())
    names = {}
    exec(pages[pages.index(page) + 1], names)
    for expression, values in NUMBERS[page].items():
        np.testing.assert_allclose(eval(expression, names), values, 1e-4, 1e-6, err_msg=expression)
