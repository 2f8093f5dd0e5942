import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from mhngarch.report.latex import escape, rmss_latex, scorecard_latex, table_one_latex, wel_latex

TICKERS = ["^DJI", "M&M.NS", "A_B", "[x]", "*y", r"\input{z}", "5%$#~"]
TABLE = pd.DataFrame({"ticker": TICKERS, "mhn_omega": 2.5e-6, "mhn_omega_se": 1e-7}).assign(
    **{
        f"{model}_{name}": value
        for model in ("mhn", "baseline")
        for name, value in {"loglik": 1.0, "bounds": "", "converged": True}.items()
    }
)
WEL = pd.DataFrame(
    (ticker, gamma / 2, benchmark, method, wel)
    for ticker in [*TICKERS, "(portfolio)"]
    for gamma in range(2, 13)
    for benchmark, wel in (("merton_sample", 0.187), ("merton_model", 4.2e-12))
    for method in ("gaussian", "nig")
).set_axis(["ticker", "gamma", "benchmark", "method", "wel"], axis=1)
RMSS = pd.DataFrame({"parameter": ["a", "rho"], "index_rmss": [123.4, np.nan]}).assign(
    stock_rmss=0.0, rmss=0.5
)
CARD = pd.DataFrame(
    {
        "claim": ["Earns 5% & more", "A weight"],
        "section": ["Table 1", "4.4"],
        "artifact": ["table1", "sensitivity_a"],
        "printed": ["", "\N{MINUS SIGN}4%"],
        "printed_verdict": ["", "reproduced"],
        "reading": [np.nan, "Gamma is 6."],
    }
).assign(paper="1", replicated="2", verdict="partly", reason="Why.")


def every_table():
    return [
        table_one_latex(TABLE, "a_b"),
        wel_latex(WEL, 252, "a_b"),
        rmss_latex(RMSS, 3, "a_b"),
        scorecard_latex(CARD, "a_b"),
    ]


def test_every_table_has_its_own_label_and_is_plain_ascii():
    text = "".join(every_table())
    assert text.isascii() and "a_b" not in text
    assert re.findall(r"label\{tab:(.*?)\}", text) == [
        *("table1-mhn", "table1-baseline", "wel-merton-sample", "wel-merton-model"),
        *("rmss", "scorecard"),
    ]


def test_the_losses_sensitivities_and_claims_keep_their_values():
    _, wel, rmss, card = every_table()
    assert "A\\_B" + " & $18.7$" * 6 + " \\\\" in wel and r"$4.20{\times}10^{-10}$" in wel
    assert r"Loading $a$ & $123$ & $0$ & $0.500$" in rmss and r"$\rho$ & -- &" in rmss
    assert r"A weight$^\dagger$" in card and r"5\% \& more\strut" in card
    assert r"\ensuremath{-}4\%" in card and "Chosen after seeing the numbers: Gamma is 6." in card


def test_numbers_are_scaled_and_text_is_escaped():
    text = table_one_latex(TABLE, "50% of it")
    assert "M\\&M.NS &  & $2.50$" in text and "(0.10)" in text and "50\\% of it" in text
    assert "\\input" not in text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[x] *y", "{[}x] {*}y"),
        ("a|b\n\nc", r"a{\textbar}b  c"),
        (r"\input{z}", r"{\textbackslash}input\{z\}"),
        ("Nestlé ^5%", r"Nestl\'e {\textasciicircum}5\%"),
        ("日経", "日経"),
    ],
)
def test_a_users_text_stays_text(text, expected):
    assert escape(text) == expected


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_tables_compile(tmp_path):
    preamble = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{''.join(every_table())}\\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode()[-800:]
