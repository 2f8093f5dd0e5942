"""The manual's examples that need no file of quotes."""

import re

import pytest

from support import ROOT


@pytest.mark.filterwarnings("ignore::mhngarch.errors.ExplosiveVarianceWarning")
def test_the_basket_and_the_barrier_are_cheaper_than_the_calls_that_bound_them(capsys):
    page = (ROOT / "docs/options.md").read_text().partition("## Calibrate to quotes")[0]
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.S)), names)
    basket, error, barrier, _ = map(float, re.findall(r"([\d.]+)%", capsys.readouterr().out))
    ko, pep = (
        100 * names["fit"].price_options(ticker, 1, 63, 1, dividend_yield=paid)["call"][0]
        for ticker, paid in (("KO", 0.03), ("PEP", 0.025))
    )
    assert 0.8 * (ko + pep) / 2 < basket < (ko + pep) / 2 - 3 * error
    assert 0.7 * ko < barrier < ko - 3 * error
