"""Every example in a docstring runs and prints what it shows, with `mhngarch` and `fit` in scope.

A small finished run stands in for results/sample.
"""

import doctest
import importlib

import pytest

import mhngarch
from support import ROOT

MODULES = [
    ".".join(path.relative_to(ROOT / "workflow").with_suffix("").parts)
    for path in sorted((ROOT / "workflow/mhngarch").rglob("*.py"))
    if ">>> " in path.read_text()
]
EXAMPLES = {
    test.name: test
    for module in MODULES
    for test in doctest.DocTestFinder().find(importlib.import_module(module), globs={})
    if test.examples
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def fit():
    return mhngarch.fit(mhngarch.sample_prices(), "SP500", ["KO", "PEP", "XOM"])


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_prints_what_it_shows(name, fit, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").mkdir()
    (tmp_path / "results/sample").symlink_to(ROOT / "tests/released/fourth/run")
    example, report = EXAMPLES[name], []
    example.globs = {"mhngarch": mhngarch, "fit": fit, "__name__": "__main__"}
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    result = doctest.DocTestRunner(verbose=False, optionflags=flags).run(example, out=report.append)
    assert not result.failed, "".join(report)
