"""The README prints what it says, and the manual's links lead somewhere."""

import inspect
import re
import runpy

import pytest

import mhngarch
from mhngarch.model.declaration import Declaration
from support import ROOT

PAGES = [
    *ROOT.glob("*.md"),
    *ROOT.glob("docs/*.md"),
    ROOT / "config/README.md",
    ROOT / "results/README.md",
]
DECIMAL = r"-?\d+\.\d+"


@pytest.mark.filterwarnings("ignore::mhngarch.errors.FitWarning")
def test_the_readmes_examples_print_what_it_shows():
    page = (ROOT / "README.md").read_text()
    fresh = runpy.run_path(str(ROOT / "docs/update_examples.py"))["with_outputs"](page)
    assert page.count("```text\n") == 3 and "```text\n```" not in fresh
    assert re.sub(DECIMAL, "", fresh).split() == re.sub(DECIMAL, "", page).split()
    # Another processor may round a last digit differently, or put one more quote in its spread.
    ours, shown = ([float(number) for number in re.findall(DECIMAL, t)] for t in (fresh, page))
    assert ours == pytest.approx(shown, rel=0.03, abs=0.011)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("page", ["api", "portfolio", "daily", "earnings", "own_model"])
def test_a_pages_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.S)
    names = {}
    exec("\n".join(examples), names)
    assert names["fit"].converged.all() and names["fit"].market.index.power == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_generated_blocks(page):
    text = page.read_text()
    assert not re.search(r"<!-- \w+ -->\n<!-- end -->", text)
    prose = re.sub(r"(?m)^    .*", "", text)
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}


@pytest.mark.parametrize("name", mhngarch.__all__)
def test_help_gives_every_argument_and_result(name):
    public = getattr(mhngarch, name)
    assert public.__doc__
    # The methods of a declaration are for its author, and own_model.md tabulates them.
    if inspect.isclass(public) and issubclass(public, Exception | Declaration):
        return
    methods = inspect.getmembers(public, inspect.isfunction) if inspect.isclass(public) else []
    for function in (public, *(method for key, method in methods if key[0] != "_")):
        text, signature = inspect.getdoc(function) or "", inspect.signature(function)
        for argument in (key for key in signature.parameters if key != "self" and key[0] != "_"):
            assert re.search(rf"(?m)^(\w+, )*\**{argument}\b", text), (function, argument)
        if signature.return_annotation not in (None, signature.empty):
            assert "Returns" in text, function
