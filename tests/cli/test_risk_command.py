"""`mhngarch risk`: what it prints and writes, and when it writes nothing."""

import re

import openpyxl
import pandas as pd
import pytest

import mhngarch
from mhngarch.api.book_files import FILES
from mhngarch.cli.main import main
from mhngarch.stored.tables import read_table
from support import ROOT
from support.book_fits import book, option, stock, toy_fit, toy_prices

HOSTILE = ["=1+1", "<script>alert(1)</script>", "@x\x1b[31m $a^$"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    toy_fit().save("model.json")

    def command(*rows, flags="--model model.json"):
        if rows:
            book(*rows).to_csv("held.csv", index=False)
        code = main(["risk", *["held.csv"] * bool(rows), "--paths", "2000", *flags.split()])
        return code, *capsys.readouterr()

    return command


def test_the_command_gives_the_apis_figures_in_every_file(run, tmp_path):
    rows = stock(group="x"), option(quantity=-3, price=4.5), stock(-40, "<B>")
    code, out, err = run(*rows, flags="--model model.json --horizon 2 --out today")
    risk = toy_fit().risk(book=book(*rows), horizon=2, paths=2000)
    figures = f"VaR is {risk.value_at_risk:,.0f} and the 97.5% ES is {risk.summary['ES_975']:,.0f}"
    page = (tmp_path / "today/risk.html").read_text()
    assert code == 0 and "warning" not in err and figures in out and figures in page
    assert all(
        link.startswith(("#", "data:")) for link in re.findall(r'(?:src|href)="(.*?)"', page)
    )
    assert sorted(path.name for path in (tmp_path / "today").glob("[!.]*")) == sorted(FILES)
    sheet = pd.read_excel("today/risk.xlsx", "positions")
    for table in (sheet, read_table("today/risk_positions.csv")):
        assert table["ES"].tolist() == pytest.approx(risk.positions["ES"].tolist())


def test_prices_are_fitted_for_the_books_tickers_alone(run):
    toy_prices().assign(BAD=-1).to_csv("closes.csv")
    code, out, _ = run(stock(), flags="--prices closes.csv --index IDX --rate 0.05")
    risk = mhngarch.fit(toy_prices(), "IDX", ["A"], rate=0.05).risk(book="held.csv", paths=2000)
    assert code == 0 and f"VaR is {risk.value_at_risk:,.0f}" in out


def test_a_refusal_comes_with_the_warning_that_explains_it(run):
    toy_prices().assign(A=toy_prices()["A"].tail(30)).to_csv("closes.csv")
    code, _, err = run(stock(), stock(1, "<B>"), flags="--prices closes.csv --index IDX")
    assert code == 2 and re.search(r"warning: A .*\n(.*\n)*mhngarch: .*valued: A ", err)


def test_users_text_stays_text_and_what_is_left_out_comes_first(run, tmp_path):
    rows = [stock(group=text) for text in HOSTILE] + [stock(2, "=CMD()", price=617)]
    code, _, err = run(*rows, flags="--model model.json --out today")
    assert code == 2 and "=CMD()" in err and not (tmp_path / "today").exists()
    code, out, _ = run(*rows, flags="--model model.json --out today --skip-unvalued --strict")
    assert code == 0 and "=CMD() (1,234)" in out.splitlines()[1]
    page = (tmp_path / "today/risk.html").read_text()
    assert "<script>alert" not in page and "&lt;script&gt;alert" in page
    assert page.index("=CMD()") < page.index("1,234") < page.index("VaR is")
    cells = [c for s in openpyxl.load_workbook("today/risk.xlsx") for r in s.rows for c in r]
    assert {"=1+1", "=CMD()"} <= {c.value for c in cells} and all(c.data_type != "f" for c in cells)
    for path in (tmp_path / "today").glob("*.csv"):
        assert not pd.read_csv(path, dtype=str).stack().str.match("[=@]").any(), path


def test_strict_writes_nothing_after_a_serious_warning(run, tmp_path):
    code, out, err = run(stock(price=50), flags="--model model.json --out today --strict")
    assert (code, out) == (3, "") and "serious" in err and not (tmp_path / "today").exists()
    assert run(stock(price=50), flags="--model model.json --out today")[0] == 0
    assert "Read this first" in (tmp_path / "today/risk.html").read_text()


def test_the_sample_runs_as_it_stands_and_no_account_number_is_written(run, tmp_path):
    code, out, err = run(flags="")
    assert code == 0 and "2022-12-28" in out and "serious" not in err
    (export,) = ROOT.glob("tests/positions/**/fidelity.csv")
    (tmp_path / "X00000001.csv").write_bytes(export.read_bytes())
    mhngarch.sample_prices().to_csv("closes.csv")
    flags = "X00000001.csv --prices closes.csv --index SPX --skip-unvalued --out today"
    code, out, err = run(flags=flags)
    written = [path.read_text() for path in (tmp_path / "today").glob("*.[ch]*")]
    written += [str(pd.read_excel("today/risk.xlsx", None))]
    assert (
        code == 0
        and "SPY" in out
        and "00000001" not in re.sub(r"\.\d+", "", "".join([out, err, *written]))
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "--model, or prices"),
        ("--model model.json --rate 0.04", "--rate is for a new fit"),
        ("--model model.json --out held.csv", "is a file"),
        ("--model model.json --dividends risk_notes.csv --out .", "would be overwritten"),
        ("--model model.json --level 99", "confidence level"),
        ("--model nowhere.json", "nowhere.json"),
    ],
)
def test_bad_flags_are_named(run, flags, message):
    code, _, err = run(stock(), flags=flags)
    assert code == 2 and message in err
