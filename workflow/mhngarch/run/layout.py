"""Where a run's files go, and what each job is told about the run."""

import json
import uuid
from collections.abc import Callable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mhngarch.errors import file_errors
from mhngarch.output.files import PathLike, atomic_path, cache_folder
from mhngarch.output.text import digest, file_stems
from mhngarch.run.fingerprint import Fingerprints
from mhngarch.run.manifest import (
    Manifest,
    describe_data,
    featured_stocks,
    prepare_prices,
    printed_manifest,
)
from mhngarch.run.positions import keep_holdings
from mhngarch.run.run_mark import RunMark

PANELS_ON_FIRST_PAGE = 6
PANELS_PER_PAGE = 15


class Layout:
    """The plan of one run. `root` is the folder that holds the workflow's own files.

    Given the `snapshot` of a run that has started, it reads none of the user's files.
    `database` names where Snakemake keeps its records, if not in files.
    """

    def __init__(
        self,
        root: Path,
        config: Mapping[str, Any],
        dry_run: bool = False,
        snapshot: Mapping[str, Any] | None = None,
        database: str = "",
    ) -> None:
        self.root, self.config, self.out = root, config, Path(config["out"])
        self.is_printed = config["source"] == "printed"
        self.fingerprints = Fingerprints(cache_folder(self.out) / "code.json")
        self.history = RunMark(self.out, database)
        self.snapshot: dict[str, Any] = {"config": dict(config), **(snapshot or {})}
        # A new mark gives new copies, so that every result without a record is older than they are.
        self.inputs = self.out / ".cache" / self.frozen("mark", lambda: self.history.mark)
        self.manifest = Manifest(**self.frozen("prices", lambda: asdict(self.prepare(dry_run))))
        self.await_download: Callable[[], None] = self.read_download
        self.read_download()
        self.tickers = self.manifest.tickers
        self.index, *self.stocks = self.tickers
        self.stem_of = file_stems(self.tickers)
        self.ticker_of = {stem: ticker for ticker, stem in self.stem_of.items()}
        self.featured = featured_stocks(config, self.manifest)

    @property
    def description(self) -> str:
        """The line that names the data set. Like the manifest, it changes with a download."""
        return describe_data(self.config, self.manifest)

    def prepare(self, dry_run: bool = False) -> Manifest:
        """Read and check the prices. Unless `dry_run`, download those that are missing."""
        if self.is_printed:
            return printed_manifest(self.config, Path(self.resource("paper_table1.csv")))
        reader = self.fingerprints.of("mhngarch.run.manifest")
        return prepare_prices(self.config, self.inputs, reader, dry_run)

    @property
    def awaits_download(self) -> bool:
        """Whether some prices have yet to be downloaded."""
        return not (self.manifest.panel or self.is_printed)

    @property
    def download_record(self) -> Path:
        """Where this run's download leaves its manifest. No other run's has that name."""
        return self.inputs / f"{self.frozen('download', lambda: uuid.uuid4().hex)}.json"

    def read_download(self) -> None:
        """Take the manifest of the download that was awaited, if it has finished."""
        if self.awaits_download and self.download_record.exists():
            self.manifest = Manifest(**json.loads(self.download_record.read_text()))

    def frozen(self, name: str, read: Callable[[], Any]) -> Any:
        """What `read` returned when the run started, which must be JSON data.

        Cluster jobs parse the rules again, so whatever rules read of the user's files goes here.
        """
        if name not in self.snapshot:
            self.snapshot[name] = read()
        return self.snapshot[name]

    def keep(self, file: PathLike) -> str:
        """A copy of the file in a folder named by its content, so only a change reruns a job."""
        content = Path(file).expanduser().read_bytes()
        copy = self.inputs / digest(content) / Path(file).name
        if not copy.exists():
            with atomic_path(copy) as scratch:
                scratch.write_bytes(content)
        return str(copy)

    def kept_files(self, key: str) -> list[str]:
        """Copies of the user's files that a setting names, as they were when the run started."""
        named = self.config[key] or []
        named = [named] if isinstance(named, str) else named
        with file_errors(f"Config key {key!r}: cannot read {', '.join(named)}", "Check the path."):
            return self.frozen(f"{key} files", lambda: [self.keep(file) for file in named])

    def holdings(self) -> str:
        """The file with the `positions` as they were read, or "" without any."""
        if not self.config["positions"]:
            return ""
        reader = self.fingerprints.of("mhngarch.run.positions")
        kept = self.frozen("holdings", lambda: keep_holdings(self.config, self.inputs, reader))
        # The name of the user's file may be an account's number.
        self.snapshot["config"]["positions"] = kept
        return kept

    def path(self, *parts: str) -> str:
        """A path in the run's folder."""
        return str(self.out.joinpath(*parts))

    def table(self, name: str) -> str:
        return self.path("tables", f"{name}.csv")

    def log(self, name: str) -> str:
        return self.path("logs", f"{name}.log")

    def resource(self, name: str) -> str:
        return str(self.root / "resources" / name)

    def prices(self, ticker: str | list[str] | None = None) -> Any:
        """A rule's input: the checked prices of one ticker, of each of a list, or of all in one.

        Before a download it is a function, which gives them once `await_download` has returned.
        """
        if not self.awaits_download:
            return self._stored_prices(ticker)

        def downloaded(wildcards: object) -> str | list[str]:
            self.await_download()
            return self._stored_prices(ticker)

        return downloaded

    def _stored_prices(self, ticker: str | list[str] | None) -> str | list[str]:
        if not self.manifest.panel:
            return []
        if isinstance(ticker, list):
            return [str(self.inputs / self.manifest.series[each]) for each in dict.fromkeys(ticker)]
        return str(self.inputs / (self.manifest.series[ticker] if ticker else self.manifest.panel))

    def each(self, pattern: str, tickers: list[str] | None = None) -> list[str]:
        """A path with `{stem}` in it, for these tickers or for all."""
        chosen = self.tickers if tickers is None else tickers
        return [pattern.replace("{stem}", self.stem_of[ticker]) for ticker in chosen]

    def settings(self, *keys: str) -> dict[str, Any]:
        """The data set's name and only these settings, so that other changes rerun nothing."""
        chosen = {key: self.config[key] for key in ("name", *keys)}
        if isinstance(chosen.get("rate"), str):
            chosen["rate"] = self.kept_files("rate")[0]
        return chosen

    def code(self, script: str, *names: str) -> str:
        """A rule's parameter that changes with the code of `script` and of the modules `names`."""
        fingerprint = self.fingerprints.of(self.root / "workflow/scripts" / script, *names)
        return fingerprint + self.history.mark

    def pages(self, with_index: bool) -> list[list[str]]:
        """The tickers on each page of a figure: the featured, then the appendix in even pages."""
        room = with_index and len(self.featured) < PANELS_ON_FIRST_PAGE
        first = [self.index, *self.featured] if room else self.featured
        others = [t for t in (self.tickers if with_index else self.stocks) if t not in first]
        count = -(-len(others) // PANELS_PER_PAGE)
        size = 3 * -(-len(others) // (3 * count)) if others else 1
        pages = [first, *(others[i : i + size] for i in range(0, len(others), size))]
        return [page for page in pages if page]

    def figure_files(self, name: str, suffix: str, pages: int = 1) -> list[str]:
        """The files of a figure's pages. All but the first are in the appendix."""
        stems = [f"appendix/{name}_{page:02d}" if page else name for page in range(pages)]
        return [self.path("figures", f"{stem}.{suffix}") for stem in stems]
