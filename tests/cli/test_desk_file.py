"""`mhngarch risk --config`, `--trade` and `--previous`, and the page that they give."""

import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from mhngarch.api.book_files import FILES
from mhngarch.cli.main import main
from mhngarch.stored.tables import read_table
from support.book_fits import book, day, option, stock, toy_fit, toy_prices

HELD = book(stock(300, group="ON"), option(quantity=-2, price=4.5, group="ON"))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    toy_fit().save("model.json")
    HELD.to_csv("held.csv", index=False)

    def command(settings, flags="--model model.json"):
        Path("desk").mkdir(exist_ok=True)
        Path("desk/desk.yaml").write_text(settings)
        words = f"risk held.csv --paths 2000 --config desk/desk.yaml {flags}"
        return main(words.split()), *capsys.readouterr()

    return command


def test_a_breached_limit_leads_the_page_and_exits_with_4_after_writing_everything(run):
    settings = (
        "Title: Blue <desk>\nNAV: 5e4\nlimits:\n  var: 1 %\n  groups:\n    ON: {gross: 100%}\n"
    )
    code, out, _ = run(settings, "--model model.json --out today --strict")
    assert code == 4 and all(Path("today", name).exists() for name in FILES)
    limits, page = read_table("today/risk_limits.csv"), Path("today/risk.html").read_text()
    assert limits["limit"].tolist() == [500, 50_000] and limits["breached"].tolist() == [
        True,
        False,
    ]
    breach = f"1 limit breached: 99% VaR, {limits.at[0, 'value']:,.0f} against 500."
    assert breach in out and "<h1>Blue &lt;desk&gt;: market risk at the close" in page
    ten_days = read_table("today/risk_horizons.csv").at[1, "ES_975"]
    leading = [
        breach,
        f"{ten_days:,.0f}",
        f"{ten_days / 5e4:.2%} of NAV",
        "Theta",
        "simulation error",
    ]
    places = [page.index(text) for text in leading]
    assert places == sorted(places)
    assert run(settings, "--model model.json --nav 1e6")[0] == 0


def test_users_names_stay_text_in_the_new_tables(run):
    name = "=<script>alert(1)</script>"
    book(stock(-300)).to_csv("trades.csv", index=False)
    toy_prices().to_csv("long.csv")
    replay = "{start: 2022-01-03, end: 2022-02-01, prices: ../long.csv}"
    settings = f"scenarios:\n  '{name}': {replay}\nlimits:\n  scenarios: {{'{name}': 1e6}}\n"
    code, out, _ = run(settings, "--model model.json --trade trades.csv --out today")
    assert code == 0 and "delta by -30,000" in out
    assert "<script>alert" not in Path("today/risk.html").read_text()
    workbook = openpyxl.load_workbook("today/risk.xlsx")
    assert {"limits", "trade", "scenarios"} < set(workbook.sheetnames)
    assert all(cell.data_type != "f" for sheet in workbook for row in sheet.rows for cell in row)
    for table in ("limits", "trade", "scenarios"):
        assert f"'{name}" in pd.read_csv(f"today/risk_{table}.csv")["name"].tolist()


def test_a_new_fit_includes_what_only_the_previous_book_held(run):
    toy_fit().risk(book=book(stock(10, "<B>")), paths=2000).save("before")
    tomorrow = pd.DataFrame([[101, 102, 97]], [day(1)], toy_prices().columns)
    pd.concat([toy_prices(), tomorrow]).rename_axis("date").to_csv("closes.csv")
    code, out, _ = run("", "--prices closes.csv --index IDX --previous before")
    assert code == 0 and "has since lost 30.00" in out


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("limit: {VaR: 5}", "desk.yaml: Unknown key `limit`. Did you mean limits"),
        ("limits:\n  VaR: 5\nlimits:\n  ES: 7", "Line 3 gives `limits` again"),
        ("limits:\n  VaR:\n", "limits.VaR"),
        ("nav: 1,000", "separators"),
        ("- nav", "key: value"),
        ("nav: [", "Cannot read"),
        ("scenarios: {a: {start: 2008-09-12, end: 2008-10-10, prices: no.csv}}", "no.csv"),
        ("scenarios: {a: {start: 2008-09-12, end: 2008-10-10}}", "Scenario a: "),
        ("nav: !!python/object/apply:os.getpid []", "`nav` must be"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(run, settings, message):
    code, _, err = run(settings, "--model model.json --out today")
    assert code == 2 and re.search(message, err) and not Path("today").exists()
