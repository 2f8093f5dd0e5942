"""The targets `paper` and `outlook`, and the run on the printed Table 1."""

import re
import shutil

import pytest

from mhngarch.cli.summary import closing_summary
from mhngarch.report.exhibits import numbered_figures
from mhngarch.stored.tables import read_table
from stand_ins.warm_snakemake import Call

pytestmark = pytest.mark.xdist_group("workflow")


def headings(run, page):
    return re.findall(r'<h2 id="([\w-]+)"', (run.folder / "out" / page).read_text())


def test_the_report_follows_the_paper(finished):
    numbers = [*range(1, 15), 21, 22]
    expected = [
        "index",
        "abstract-costs",
        "table-1",
        *(f"figure-{n}" for n in numbers),
        "table-rmss",
    ]
    found = headings(finished, "report.html")
    assert found[: len(expected)] == expected and "diagnostics" in found
    assert "NGARCH" not in (finished.folder / "out/report.html").read_text()


def test_the_outlook_has_the_recommended_model_alone(finished):
    found = headings(finished, "outlook.html")
    assert found[:3] == ["today", "holdings", "portfolio"] and "backtest" in found
    assert not {"allocation", "frontiers", "diagnostics"} & set(found)
    assert "multiplies wealth" not in (finished.folder / "out/outlook.html").read_text()


def test_numbered_files_are_the_figures_and_tables(finished):
    out = finished.folder / "out"
    for copy, source in [
        ("figure_04_put_surface.pdf", "figures/put_surface.pdf"),
        ("figure_14_put_surface.png", "figures/appendix/put_surface_01.png"),
        ("table_1_estimates.tex", "tables/table1.tex"),
    ]:
        assert (out / "paper" / copy).read_bytes() == (out / source).read_bytes()


def test_every_page_of_a_figure_gets_one_number():
    assert dict(numbered_figures({"call_surface": "abc", "wel": "de", "qq": "f"})) == {
        "a": "figure_03_call_surface",
        "b": "figure_13_call_surface",
        "c": "figure_13_call_surface_page_2",
        "d": "figure_07_wel",
        "e": "figure_07_wel_page_2",
    }


def test_from_cold_neither_target_runs_the_others_work(checkout):
    paper, outlook = (checkout.planned("out=cold", target=name) for name in ("paper", "outlook"))
    assert not [rule for rule in paper if re.search("ngarch|overview|^portfolio|outlook", rule)]
    assert not [rule for rule in outlook if re.search("baseline|^wealth|wel|sensitivity", rule)]
    assert paper["fit_baseline"] == 4 and outlook["fit_ngarch"] == 1


def test_no_setting_of_the_outlook_reruns_the_paper(finished):
    settings = (
        *("max_weight=0.2", "shorts=true", "trading_cost=0.01", "var_level=0.95", "robust=false"),
        *("forecast_variance=hn", "holdings=null", "earnings=null", "backtest_refit_days=90"),
    )
    assert finished.planned(*settings, target="paper") == {}
    assert "fit_ngarch" in finished.planned(*settings, target="outlook")


def test_no_setting_of_the_paper_reruns_the_outlook(finished):
    settings = "gammas=2,5", "wel_paths=300", "frontier_points=5", "step_a=0.4"
    assert finished.planned(*settings, target="outlook") == {}


def test_each_part_prints_its_own_findings(finished):
    paper, outlook = (closing_summary(finished.folder / "out", p) for p in ("paper", "outlook"))
    assert "optimal rule" in paper and "tomorrow" not in paper and "outlook.html" not in paper
    assert (
        "tomorrow" in outlook and "optimal rule has" not in outlook and "report.html" not in outlook
    )


def test_a_dry_run_on_a_copied_folder_plans_what_the_run_does(finished):
    shutil.copytree(finished.folder / "out", finished.folder / "copy")
    arguments = "copy/tables/sensitivity.csv", "--config", "out=copy", "gamma=5"
    dry, real = finished.snakemake("-n", *arguments), finished.snakemake(*arguments)
    planned, done = (set(re.findall(r"^(\w+) +(\d+)$", text, re.M)) for text in (dry, real))
    assert planned == done and ("sensitivity", "1") in done


def test_extra_prices_that_are_not_used_are_named(checkout):
    (checkout.folder / "extra.csv").write_text("date,NEW\n2021-01-04,10\n2021-01-05,11\n")
    settings = "--dry-run", "--config", "out=extra", "extra_prices=extra.csv"
    assert "supplies NEW, which this run does not use" in checkout.snakemake(*settings)
    assert "supplies NEW" not in checkout.snakemake(*settings, "exclude=NEW")


def printed(checkout, *arguments, status=0):
    return Call(checkout.folder, [*arguments, "-c2", "--configfile", "config/printed.yaml"]).wait(
        status
    )


def test_the_printed_table_needs_no_prices(checkout):
    rules = set(re.findall(r"^(\w+) +\d+$", printed(checkout, "--dry-run"), re.M))
    assert {"printed_fits", "figure_put_surface", "figure_wel", "paper_page"} <= rules
    assert not [rule for rule in rules if rule.startswith(("fit_", "outlook", "prices"))]
    part = "results/printed/parts/options/KO.npz"
    printed(checkout, "allocation", part)
    allocation = read_table(checkout.folder / "results/printed/tables/allocation.csv")
    assert allocation["ticker"].nunique() == 30 and (checkout.folder / part).exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["outlook"], "need prices"), (["--config", "prices=prices.csv"], "`prices` has no use")],
)
def test_what_the_printed_table_cannot_give_is_refused(checkout, arguments, message):
    text = printed(checkout, *arguments, "--dry-run", status=2)
    assert message in text and "Traceback" not in text
