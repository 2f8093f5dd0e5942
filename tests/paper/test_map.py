"""The manual's map from the paper to the code names only what exists."""

import pkgutil
import re

from support import ROOT

PAGE = (ROOT / "docs/replication.md").read_text()
SECTION = PAGE.partition("## Where each part is")[2].partition("\n## ")[0]
ROWS = [line.split(" | ") for line in SECTION.splitlines() if line.startswith("|") and "`" in line]


def named(column):
    return {name for row in ROWS for name in re.findall("`(.*?)`", row[column])}


def test_every_function_exists():
    assert len(named(1)) > 20
    for name in named(1):
        assert callable(pkgutil.resolve_name(f"mhngarch.{name}")), name


def test_every_rule_exists():
    text = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    rules = set(re.findall(r"(?m)^\s*(?:use rule \w+ as|rule) (\w+)", text))
    assert len(named(2)) > 20 and named(2) <= rules
