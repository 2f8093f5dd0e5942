import argparse
import subprocess
import sys

import pandas as pd

from mhngarch.cli import prices


def run(*arguments):
    parser = argparse.ArgumentParser()
    prices.add_command(parser.add_subparsers())
    parsed = parser.parse_args(["prices", *map(str, arguments)])
    return parsed.action(parsed)


def test_output_is_exact_and_reads_back(tmp_path, capsys):
    file = tmp_path / "prices.csv"
    file.write_text("Date;=1+1;KO\n02/01/2024;0,30000000000000004;\n01/01/2024;5;-6\n")
    assert run(file, "--date-order", "dmy") == 0
    out, err = capsys.readouterr()
    assert out == "date,'=1+1,KO\n2024-01-01,5.0,-6.0\n2024-01-02,0.30000000000000004,\n"
    assert "day first" in err
    assert "warning: KO in prices.csv is -6 on 2024-01-01" in err
    file.write_text(out)
    run(file)
    assert capsys.readouterr().out == out


def test_a_closed_pipe_is_quiet(tmp_path, walks):
    pd.concat([walks.add_suffix(str(n)) for n in range(9)], axis=1).to_csv(tmp_path / "p.csv")
    code = "import sys; from mhngarch.cli.main import main; sys.exit(main())"
    command = [sys.executable, "-c", code, "prices", tmp_path / "p.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        errors = process.stderr.read().decode()
    assert process.returncode == 0
    assert all(line.startswith("note:") for line in errors.splitlines())
