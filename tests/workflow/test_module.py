"""The workflow inside another, as snakedeploy sets it up."""

import json
import re
import shutil
import subprocess

import pytest
import yaml

from stand_ins.warm_snakemake import Call
from support import ROOT

pytestmark = pytest.mark.xdist_group("workflow")
DEPLOYED = """
configfile: "config/config.yaml"

module mhngarch:
    snakefile: {snakefile!r}
    config: config

use rule * from mhngarch
"""
TWICE = """
configfile: "config/config.yaml"

module low:
    snakefile: {snakefile!r}
    config: config["shared"] | {{"out": "low", "tickers": ["SPARE"]}}

module high:
    snakefile: {snakefile!r}
    config: config["shared"] | {{"out": "high", "tickers": ["ON"], "rate": 0.1}}

use rule * from low as low_*
use rule * from high as high_*

# Snakemake parses everything again for a `run` block, as it does on a cluster.
rule own:
    input: rules.high_fit_index.output
    output: "own.json"
    run:
        import json
        seen = [low.layout.tickers, high.layout.tickers, list(config)]
        Path(output[0]).write_text(json.dumps(seen))
"""


@pytest.fixture
def importer(checkout, tmp_path):
    def call(snakefile, config, *arguments, status=0):
        for name, text in [("workflow/Snakefile", snakefile), ("config/config.yaml", config)]:
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return Call(tmp_path, [*arguments, "--cores", "1"]).wait(status)

    shutil.copy(checkout.folder / "prices.csv", tmp_path)
    return call


@pytest.mark.parametrize("name", ["workflow/Snakefile", "Snakefile"])
def test_a_deployed_workflow_plans_the_whole_run_from_its_own_config(importer, checkout, name):
    config = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    config |= {"prices": "prices.csv", "index": "^IDX", "tickers": ["ON", "SPARE"]}
    snakefile = DEPLOYED.format(snakefile=str(checkout.folder / name))
    text = importer(snakefile, yaml.dump(config), "--dry-run")
    assert re.search(r"^fit_pair +2$", text, re.M) and "results/prices/report.html" in text


def test_two_imports_keep_their_own_settings(importer, checkout, tmp_path):
    snakefile = TWICE.format(snakefile=str(checkout.folder / "workflow/Snakefile"))
    importer(snakefile, "shared: {source: yahoo, index: ^IDX, end: 2022-06-01}", "own")
    seen = json.loads((tmp_path / "own.json").read_text())
    assert seen == [["^IDX", "SPARE"], ["^IDX", "ON"], ["shared"]]
    fit = json.loads((tmp_path / "high/fits/index.json").read_text())
    assert fit["rate"] == 0.1


@pytest.mark.parametrize(
    ("extra", "config", "message"),
    [("", "tickers: [ON]", "unless they are quoted"), ("\n    prefix: 'x'", "seed: 1", "`out`")],
)
def test_what_a_module_cannot_take_is_refused(importer, checkout, extra, config, message):
    snakefile = DEPLOYED.replace("config: config", f"config: config{extra}")
    snakefile = snakefile.format(snakefile=str(checkout.folder / "workflow/Snakefile"))
    assert message in importer(snakefile, config, "--dry-run", status=2)


def test_a_hosted_module_needs_the_same_release_installed(importer, tmp_path):
    repository = tmp_path / "repository"
    shutil.copytree(ROOT / "workflow", repository / "workflow", ignore=lambda *_: ["mhngarch"])

    def tagged(tag):
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for step in (["init"], ["add", "."], ["commit", "-m", tag], ["tag", tag]):
            subprocess.run([*git, *step], check=True, capture_output=True)
        source = f"gitfile({str(repository)!r}, path='workflow/Snakefile', tag={tag!r})"
        return DEPLOYED.replace("{snakefile!r}", source)

    config = "{prices: prices.csv, index: ^IDX}"
    importer(tagged("same"), config, "prices")
    assert ",SPARE," in (tmp_path / "results/prices/tables/prices.csv").read_text()
    (repository / "workflow/scripts/prices.py").write_text("print('another release')")
    assert "is not the module's" in importer(tagged("other"), config, "prices", status=1)
