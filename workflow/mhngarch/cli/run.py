"""`mhngarch run`: start the workflow from any folder."""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from mhngarch.cli.prices import add_model_flags, add_rate_flag, add_reading_flags
from mhngarch.errors import InputError
from mhngarch.output.files import cache_folder

_CONFIG_FLAGS = (
    *("prices", "index", "tickers", "exclude", "start", "end", "name", "out"),
    *("date_order", "decimal", "encoding", "price_column"),
    *("earnings", "days_per_year", "quotes", "quote_date", "quote_ticker", "exchange"),
    *("quote_columns", "dividends", "positions", "position_columns", "rate", "variance", "shocks"),
)
_SECONDS_TO_STOP = 5
_EPILOG = """\
examples:
  mhngarch run
  mhngarch run --prices closes.csv --index DJI --out dow
  mhngarch run --config printed
  mhngarch run --prices closes.csv --index SPX --only outlook --quotes chain.csv
  mhngarch run --prices downloads/ --index '^GSPC' --tickers KO,GS -- --dry-run

Arguments after -- go to Snakemake, which runs inside the output folder.
Running a command again redoes only what has changed.

exit codes: 0 finished, 1 a job failed, 2 bad prices or settings, 130 interrupted
"""


def add_command(commands: argparse._SubParsersAction) -> None:
    """Add the command and its flags to the parser."""
    parser = commands.add_parser(
        "run",
        help="run the whole analysis and write report.html and outlook.html",
        description="Run the whole analysis. Without --prices, on the bundled sample.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("--prices", nargs="+", action="extend", metavar="FILE", help="price files or folders")
    add("--index", metavar="TICKER", help="the index's ticker; required with --prices")
    add("--tickers", metavar="A,B", help="the stocks to fit (default: all)")
    add("--exclude", metavar="A,B", help="tickers to leave out")
    add("--start", metavar="YYYY-MM-DD", help="the first date")
    add("--end", metavar="YYYY-MM-DD", help="the last date")
    add("--earnings", metavar="FILE", help="earnings dates: ticker, date and, if known, timing")
    add("--dividends", nargs="+", action="extend", metavar="FILE", help="ticker, ex-date, amount")
    add("--positions", metavar="FILE", help="the positions that you hold, for their risk")
    add("--position-columns", metavar="side=B/S,...", help="which of their columns is which")
    add("--out", metavar="DIR", help="the output folder (default: results/NAME)")
    add("--name", help="the data set's name on every output (default: the first file's)")
    add("--days-per-year", metavar="N", help="trading days in a year (default: 252)")
    add_rate_flag(parser, "0.03")
    add_model_flags(parser)
    shipped = ", ".join(_shipped_configs(workflow_root()))
    add("--config", metavar="FILE", help=f"a YAML file, or one of: {shipped}; flags override it")
    add("--cores", default="all", metavar="N", help="jobs to run at once (default: all cores)")
    parts = "the replication (report.html), or the recommended model's results (outlook.html)"
    add("--only", choices=("paper", "outlook"), help=f"make one part: {parts}")
    add("--backtest", action="store_true", help="add the walk-forward backtest")
    add("--slurm", action="store_true", help="submit the jobs with the bundled Slurm profile")
    add = parser.add_argument_group("option quotes").add_argument
    add("--quotes", nargs="+", action="extend", metavar="FILE", help="chains to calibrate to")
    add("--quote-date", metavar="YYYY-MM-DD", help="their date, if the files do not give it")
    add("--quote-ticker", metavar="TICKER", help="their underlying, as the prices name it")
    add("--quote-columns", metavar="strike=K,...", help="headers that are not recognised")
    add("--exchange", metavar="CODE", help="the calendar (default: the underlying's, or XNYS)")
    add_reading_flags(parser)
    parser.set_defaults(action=run_workflow)


def workflow_root() -> Path:
    """The checkout that this package sits in, or else the copy of the workflow in its wheel."""
    package = Path(__file__).resolve().parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def _shipped_configs(root: Path) -> dict[str, Path]:
    files = sorted((root / "config").glob("*.yaml"))
    return {file.stem: file for file in files if file.stem != "config"}


def _config_files(name: str | None, root: Path) -> list[Path]:
    if not name:
        return []
    shipped = _shipped_configs(root)
    file = shipped.get(name) or Path(name).expanduser()
    if not file.exists():
        raise InputError(
            f"The config file {name} does not exist. Give a YAML file, or one of: "
            f"{', '.join(shipped)}."
        )
    return [file]


def _settings(arguments: argparse.Namespace, root: Path) -> dict[str, Any]:
    from mhngarch.run.config import load_config, with_files

    flags = {key: value for key in _CONFIG_FLAGS if (value := getattr(arguments, key)) is not None}
    # Snakemake never sees the folder's name here, so the schema's limit on it does not apply.
    out = flags.pop("out", None)
    config = load_config(root, _config_files(arguments.config, root), flags)
    return with_files(config, Path.absolute) | {"out": out or config["out"]}


def run_workflow(arguments: argparse.Namespace) -> int:
    """Run the command, and return its exit code."""
    if arguments.cores != "all" and not (arguments.cores.isdigit() and int(arguments.cores)):
        raise InputError(f"--cores must be a positive number or 'all'; got {arguments.cores!r}.")
    only = getattr(arguments, "only", None)
    if only == "paper" and arguments.backtest:
        raise InputError("The backtest is part of the outlook. Leave out --only paper.")
    targets = ([only] if only else []) + ["backtest"] * arguments.backtest
    root = workflow_root()
    config = _settings(arguments, root)
    out = Path(config["out"]).expanduser().absolute()
    cache_folder(out)
    # A file of this call's own, since another call may be using the folder. Jobs never read it.
    with tempfile.NamedTemporaryFile("w", prefix="mhngarch-", suffix=".json") as file:
        json.dump(config | {"out": "."}, file)
        file.flush()
        command = [sys.executable, "-m", "snakemake", *targets]
        command += ["--configfile", file.name, "--logger", "mhngarch"]
        command += ["--snakefile", str(root / "Snakefile"), "--directory", str(out)]
        if arguments.slurm:
            command += ["--profile", str(root / "profiles/slurm")]
        else:
            command += ["--cores", arguments.cores]
        status = _wait_for([*command, *arguments.snakemake])
    if status == 1:
        print(f"mhngarch: the run failed; the logs are in {out / 'logs'}.", file=sys.stderr)
    return status if status >= 0 else 128 - status


def _wait_for(command: list[str]) -> int:
    """After Ctrl-C, `subprocess.run` would kill Snakemake before it has cancelled its jobs."""
    with subprocess.Popen(command) as snakemake:
        try:
            return snakemake.wait()
        except KeyboardInterrupt:
            # A terminal signals both processes, but a supervisor may signal only this one.
            try:
                snakemake.wait(timeout=_SECONDS_TO_STOP)
            except subprocess.TimeoutExpired:
                snakemake.send_signal(signal.SIGTERM)
                snakemake.wait()
            raise
