"""Either page can be made alone, so neither may link to the other."""

import re

import pandas as pd
import pytest

from mhngarch.report.page import render

RUN = {
    "config": {"name": "toy", "seed": 1},
    "description": "Toy prices.",
    "manifest": {"tickers": ["IDX"], "panel": "", "file_hashes": {}, "notes": []},
}


@pytest.mark.parametrize(
    ("template", "other"), [("outlook.html", "report.html"), ("paper.html", "outlook.html")]
)
def test_a_page_names_the_other_without_a_link(template, other):
    lists = ("sections", "main", "appendix", "verdict", "preamble", "other_claims", "findings")
    warnings = pd.DataFrame(columns=["kind", "message", "severity"])
    values = {name: [] for name in lists} | {"is_printed": False, "config_text": ""}
    page = render(template, warnings, run=RUN, **values)
    assert other in page and not re.findall(r'href="[^"]*\.html', page)
