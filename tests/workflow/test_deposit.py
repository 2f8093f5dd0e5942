"""The archive, the provenance, the citation and the example grid."""

import hashlib
import re
import shutil
import subprocess
import sys
import tarfile

import pytest
import yaml

from mhngarch.output.provenance import git_commit
from mhngarch.stored.tables import read_table
from mhngarch.version import VERSION
from stand_ins.warm_snakemake import Call
from support import ROOT

pytestmark = pytest.mark.xdist_group("workflow")


def unpacked(checkout, folder, *settings):
    said = checkout.snakemake("--archive", str(folder / "a.tar.gz"), "--config", *settings)
    with tarfile.open(folder / "a.tar.gz") as archive:
        archive.extractall(folder / "copy", filter="data")
        return folder / "copy", archive.getnames(), said


def test_an_archive_holds_no_prices_and_says_where_they_go(checkout, tmp_path):
    copy, names, said = unpacked(checkout, tmp_path, "out=out")
    assert not [n for n in names if n.endswith(".npz") or n in ("prices.csv", "earnings.csv")]
    digest = hashlib.sha256((checkout.folder / "prices.csv").read_bytes()).hexdigest()
    assert f"{digest}  prices.csv" in (copy / "ARCHIVE.md").read_text() and "NOT included" in said


def test_an_archive_never_holds_or_names_the_positions(checkout, tmp_path):
    (checkout.folder / "U7654321.csv").write_text("ticker,quantity\nON,10\n")
    copy, names, said = unpacked(
        checkout, tmp_path, "positions=U7654321.csv", "archive_prices=true"
    )
    written = [(copy / name).read_text() for name in ("ARCHIVE.md", "archived.yaml")]
    assert "prices.csv" in names and "7654321" not in " ".join([*names, *written, said])


def test_an_archive_with_its_prices_reruns(finished, tmp_path):
    outside = shutil.copy(finished.folder / "prices.csv", tmp_path)
    settings = f"prices={outside}", f"out={tmp_path / 'run'}", "archive_prices=true"
    copy, _, _ = unpacked(finished, tmp_path, *settings)
    (tmp_path / "prices.csv").unlink()
    command = [sys.executable, "-m", "snakemake", "prices", "-c1", "--configfile", "archived.yaml"]
    subprocess.run(command, cwd=copy, check=True)
    again, first = copy / "results/archived", finished.folder / "out"
    assert (again / "tables/prices.csv").read_bytes() == (first / "tables/prices.csv").read_bytes()


def test_the_commit_is_the_checkouts_own(tmp_path):
    git = ["git", "-C", tmp_path, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    (tmp_path / "inner").mkdir()
    for folder in (tmp_path, tmp_path / "inner"):
        (folder / "Snakefile").touch()
    for step in (["init"], ["add", "."], ["commit", "-m", "first"]):
        subprocess.run([*git, *step], check=True, capture_output=True)
    head = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    assert git_commit(tmp_path) == head and git_commit(tmp_path / "inner") == ""
    (tmp_path / "Snakefile").write_text("# edited")
    assert git_commit(tmp_path) == f"{head}, with uncommitted changes"


def test_the_citation_names_this_release():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == VERSION


def test_the_grid_fits_once_for_variants_that_differ_in_gamma(checkout):
    shutil.copytree(ROOT / "examples", checkout.folder / "examples")
    (checkout.folder / "grid.yaml").write_text(
        "out: grid\nshared: {prices: prices.csv, index: ^IDX, tickers: [ON], wel_paths: 0}\n"
        "windows: {whole: {}}\nvariants: {bold: {gamma: 2}, shy: {gamma: 8}}\n"
    )
    arguments = ["-c2", "-s", "examples/grid/Snakefile", "--configfile", "grid.yaml"]
    text = Call(checkout.folder, arguments).wait(0)
    assert set(re.findall(r"^(\w+)_fit_\w+ +\d+$", text, re.M)) == {"run0"}
    rows = read_table(checkout.folder / "grid/grid.csv").query("ticker == 'ON'")
    bold, shy = rows.to_dict("records")
    assert (bold["variant"], bold["gamma"], shy["gamma"]) == ("bold", 2, 8)
    assert bold["loglik"] == shy["loglik"]
    assert bold["stock_weight"] == pytest.approx(4 * shy["stock_weight"], rel=0.3)
