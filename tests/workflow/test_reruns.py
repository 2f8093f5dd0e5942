"""What a change reruns, by dry run."""

import io
import re
import shutil

import pandas as pd
import pytest

from stand_ins.warm_snakemake import Call

pytestmark = pytest.mark.xdist_group("workflow")
FITS = {
    "fit_paper_index",
    "fit_index",
    "fit_pair",
    "fit_baseline",
    "backtest_index",
    "backtest_asset",
}
PAPER_PAGE = {"numbered_files", "paper_page", "report"}


def after_editing(run, module, addition="\nEDITED = True\n"):
    with run.edited(f"workflow/mhngarch/{module}", lambda text: text + addition):
        return run.planned()


def test_a_second_call_does_nothing(finished):
    assert "Nothing to be done" in finished.snakemake()


def test_a_new_gamma_grid_reruns_no_fit_and_no_option_price(finished):
    jobs = finished.planned("gammas=2,4")
    assert {r for r in jobs if not r.startswith("figure_")} == {
        "allocation",
        "wel",
        "sensitivity",
        *PAPER_PAGE,
    }


def test_a_new_strike_grid_reruns_only_options_and_the_report(finished):
    surfaces = (
        "call_surface",
        "put_surface",
        "implied_vol_surface",
        "implied_vol_surface_nig",
        "smiles",
        "smiles_ngarch",
    )
    expected = {"price_options", "paper_options", "options_ngarch", "options", "outlook_page"}
    expected |= {*PAPER_PAGE, *(f"figure_{name}" for name in surfaces)}
    assert set(finished.planned("moneyness=0.95,1.05")) == expected


def test_a_new_ticker_is_the_only_one_fitted(finished):
    jobs = finished.planned("tickers=ON,=<i>$M&M$/B,FAILS,SPARE")
    assert {r: n for r, n in jobs.items() if r in FITS} == {
        "fit_pair": 1,
        "fit_baseline": 1,
        "backtest_asset": 1,
    }
    assert jobs["price_options"] == 1


def test_editing_plot_code_redraws_only_its_figures(finished):
    assert set(after_editing(finished, "figures/heat_map.py")) == {
        "figure_shock_correlation",
        "paper_page",
        "report",
    }
    assert {
        r for r in after_editing(finished, "figures/style.py") if not r.startswith("figure_")
    } == {*PAPER_PAGE, "outlook_page"}


def test_editing_the_filter_refits_the_pairs_but_not_the_baselines(finished):
    jobs = after_editing(finished, "model/filter.py")
    assert (jobs["fit_index"], jobs["fit_pair"]) == (1, 3) and "fit_baseline" not in jobs


def test_editing_a_comment_or_the_template(finished):
    assert after_editing(finished, "model/filter.py", "\n# A remark.\n") == {}
    assert after_editing(finished, "report/page.html").keys() == {
        "paper_page",
        "outlook_page",
        "report",
    }


@pytest.mark.parametrize(
    ("ticker", "pairs", "baselines"), [("ON", 1, 1), ("^IDX", 3, 1), ("SPARE", None, None)]
)
def test_changed_prices_rerun_what_depends_on_them(finished, ticker, pairs, baselines):
    def nudge(text):
        prices = pd.read_csv(io.StringIO(text), dtype=str)
        prices.loc[100, ticker] = repr(1.01 * float(prices.loc[100, ticker]))
        return prices.to_csv(index=False)

    with finished.edited("prices.csv", nudge):
        jobs = finished.planned()
    assert (jobs.get("fit_pair"), jobs.get("fit_baseline")) == (pairs, baselines)
    assert ("paper_page" in jobs) and ("wel" in jobs) == (ticker != "SPARE")
    assert finished.planned() == {}


@pytest.mark.parametrize(
    ("name", "rule"),
    [("figures/appendix/qq_01.pdf", "figure_qq"), ("tables/cvar99_weights.csv", "cvar99")],
)
def test_a_deleted_file_is_made_again(finished, name, rule):
    path = finished.folder / "out" / name
    moved = path.rename(finished.folder / "moved")
    try:
        jobs = finished.planned()
    finally:
        moved.rename(path)
    assert rule in jobs and not FITS & set(jobs)


@pytest.mark.parametrize("source", ["sample", "printed"])
def test_results_without_a_record_are_all_made_again(checkout, tmp_path, source):
    shared = ["-s", checkout.folder / "Snakefile", "-c1", "--config", f"source={source}"]
    shared += ["tickers=KO"] * (source == "sample")
    shutil.copy(checkout.folder / "prices.csv", tmp_path)
    first = Call(tmp_path, ["scorecard", *shared]).wait()
    shutil.rmtree(tmp_path / ".snakemake")
    for flags in (["--dry-run"], []):
        again = Call(tmp_path, ["scorecard", *flags, *shared]).wait()
        assert re.search(r"^total +\d+$", first, re.M)[0] in again and "no record" in again
