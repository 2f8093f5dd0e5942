import re
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import mhngarch
from mhngarch.cli.summary import closing_summary
from mhngarch.stored.tables import read_table
from support import ROOT

pytestmark = pytest.mark.xdist_group("workflow")
ODD = "=<i>$M&M$/B"
REPORTS_OWN = ("warnings.csv", "warning_details.csv", "findings.csv")
COLUMNS = {
    "parameters": "ticker specification omega alpha beta theta lam a lam_cross eta skew "
    "next_variance loglik converged",
    "options": "ticker method spot strike days call put implied_vol std_error delta gamma",
    "allocation": "ticker gamma index_weight stock_weight",
    "wel": "ticker gamma benchmark method wel std_error",
    "scorecard": "claim paper replicated verdict reason",
}


def table(run, name):
    return read_table(run.folder / "out/tables" / f"{name}.csv")


def test_tables_have_their_columns_and_name_the_data_set(finished):
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(table(finished, name))
    listed = (ROOT / "results/README.md").read_text()
    for path in (finished.folder / "out/tables").glob("*.csv"):
        assert set(pd.read_csv(path)["dataset"]) <= {"toy & co"}
        assert f"`{path.name}`" in listed
    assert set(table(finished, "options")["method"]) == {"gaussian", "nig", "as_printed"}
    assert "does not apply" in table(finished, "scorecard")["reason"][0]


def test_every_figure_has_both_formats_and_other_tickers_go_to_the_appendix(finished):
    figures = finished.folder / "out/figures"
    captions = {path.stem for path in (ROOT / "resources/captions").iterdir()}
    # These need the paper's data, quotes or positions.
    captions -= {"paper_loadings", "verdicts", "market_smiles", "term_structure", "positions"}
    captions -= {"reconstruction"}
    for suffix in ("png", "pdf"):
        assert {path.stem for path in figures.glob(f"*.{suffix}")} == captions
        assert (figures / f"appendix/call_surface_01.{suffix}").stat().st_size > 5000


def test_jobs_log_no_stray_warnings(finished):
    for log in (finished.folder / "out/logs").rglob("*.log"):
        assert log.read_text().startswith("Done"), log


def test_a_failed_fit_is_named_and_left_out(finished):
    warnings = table(finished, "warnings")
    assert warnings.loc[0, ["kind", "ticker"]].tolist() == ["failed fit", "FAILS"]
    assert {"late listing", "gap", "delisting"} <= set(warnings["kind"])
    for name in ("allocation", "options", "wealth_weights", "markowitz", "wel"):
        tickers = set(table(finished, name)["ticker"])
        assert {"ON", ODD} <= tickers and "FAILS" not in tickers


@pytest.mark.parametrize("page", ["report.html", "outlook.html"])
def test_a_page_is_self_contained_and_escapes_tickers(finished, page):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    text = (finished.folder / "out" / page).read_text()
    parser.feed(text)
    assert "i" not in {tag for tag, _ in tags} and "=&lt;i&gt;$M&amp;M$/B" in text
    assert all(found["src"].startswith("data:") for _, found in tags if "src" in found)
    links = [found["href"] for tag, found in tags if tag == "a" and found["href"][0] != "#"]
    assert links and all((finished.folder / "out" / link).exists() for link in links)
    assert all(other in text for other in {"report.html", "outlook.html"} - {page})
    anchors = [found["id"] for _, found in tags if "id" in found]
    assert len(anchors) == len(set(anchors))
    assert set(re.findall(r'href="#([^"]+)"', text)) <= set(anchors)


def test_snakemakes_own_report_and_linter(finished):
    finished.snakemake("--report", "snakemake.html")
    page = (finished.folder / "snakemake.html").read_text()
    assert "Markowitz frontier" in page and "This workflow replicates" in page
    assert "good condition" in finished.snakemake("--lint")


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_api_loads_a_run_and_agrees_with_it(finished):
    loaded = mhngarch.load_run(finished.folder / "out")
    assert loaded.tickers == ["^IDX", "ON", ODD] and list(loaded.failed) == ["FAILS"]
    assert mhngarch.load_baselines(finished.folder / "out")["ON"].converged
    prices = mhngarch.read_prices(finished.folder / "prices.csv")
    fitted = mhngarch.MHNGarch(prices, "^IDX", ["ON", ODD]).fit()
    np.testing.assert_allclose(loaded.loglikelihood, fitted.loglikelihood, atol=1e-5)
    row = table(finished, "allocation").set_index(["ticker", "gamma"]).loc["ON", 3]
    first_day = loaded.allocate(3, 30, ["ON"]).iloc[0]
    assert first_day.tolist() == pytest.approx([row["index_weight"], row["stock_weight"]])


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("gama=2", "Did you mean 'gamma'"),
        ("tickers=SPAR", "SPARE"),
        ("featured=SPAR", "'featured'"),
        ("prices=no.csv", "no.csv"),
    ],
)
def test_bad_input_stops_with_one_message(checkout, setting, message):
    text = checkout.snakemake("--config", "out=refused", setting, status=2)
    assert message in text and "Traceback" not in text


def test_the_terminal_shows_progress_and_then_the_summary(finished):
    progress, summary = finished.output.split("\n\n", 1)
    assert len(progress.splitlines()) <= 6 and re.search(r"(\d+) of \1 jobs done.$", progress)
    assert summary.strip() == closing_summary(finished.folder / "out").strip()


def test_a_killed_run_resumes_to_the_same_tables_on_any_number_of_cores(finished):
    out, whole = finished.folder / "killed", finished.folder / "out/tables"
    # Tables only: drawing is most of a run's time, and the backtest most of the rest.
    names = [path.name for path in whole.glob("*.csv") if not path.name.startswith("backtest")]
    names = [name for name in names if name not in REPORTS_OWN]
    arguments = (*(f"killed/tables/{name}" for name in names), "-c1", "--config", "out=killed")
    run = finished.start(*arguments)
    run.wait_for(out / "logs/fit_baseline/ON.log")
    run.kill()
    assert (out / ".cache/.owner").exists()
    # Stand in for a writer that was cut off: this must be redone, not read.
    for name in ("fits/baseline/ON.json", "parts/baseline/ON.npz"):
        (out / name).write_text('{"format_version": 1, "ki')
    finished.snakemake(*arguments)
    assert len(names) > 25
    for name in names:
        assert (out / "tables" / name).read_bytes() == (whole / name).read_bytes(), name
