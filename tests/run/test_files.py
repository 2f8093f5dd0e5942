import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from mhngarch.compat.retired import clear_stale_locks
from mhngarch.errors import InputError
from mhngarch.run.fingerprint import Fingerprints
from mhngarch.run.reading_cache import read_unless_unchanged
from mhngarch.stored.document import read_document, write_document
from mhngarch.stored.tables import read_table, write_table


def test_tables_keep_text_as_text(tmp_path):
    tickers = ["NA", "0700", "=1+1", "'=x", "@A", "a,b", "TRUE", "-"]
    table = pd.DataFrame({"ticker": tickers, "value": -np.random.default_rng(0).random(8)})
    write_table(tmp_path / "t.csv", table, "+name")
    raw = pd.read_csv(tmp_path / "t.csv", dtype=str, keep_default_na=False)
    assert not raw[["ticker", "dataset"]].map(lambda text: text[0] in "=+-@").any().any()
    pd.testing.assert_frame_equal(read_table(tmp_path / "t.csv"), table, check_exact=True)


def test_documents_are_strict_json_with_a_version(tmp_path):
    path = tmp_path / "fit.json"
    write_document(path, "mhn", {"x": [np.nan, 0.1]})
    assert json.loads(path.read_text()) == {"format_version": 1, "kind": "mhn", "x": [None, 0.1]}
    assert np.isnan(read_document(path, "mhn")["x"][0])
    for text, message in (
        ('{"format_version": 9, "kind": "mhn"}', "Upgrade"),
        ('{"form', "damaged"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            read_document(path, "mhn")


@pytest.mark.parametrize(
    ("file", "text", "changes"),
    [
        ("deep.py", "X = 2", True),
        ("deep.py", '"""Words."""\n\nX = 1  # A comment.', False),
        ("__init__.py", "Y = 1", True),
        ("page.html", "new", True),
        ("typed.py", "X = 2", False),
        ("unused.py", "X = 2", False),
    ],
)
def test_a_fingerprint_follows_imports(tmp_path, file, text, changes):
    package = tmp_path / "pkg"
    package.mkdir()
    used = (
        "if TYPE_CHECKING:\n import pkg.typed\ndef f():\n from . import deep\n return 'page.html'"
    )
    files = dict.fromkeys(["deep.py", "typed.py", "unused.py", "page.html"], "X = 1")
    for name, content in (files | {"__init__.py": "", "used.py": used}).items():
        (package / name).write_text(content)
    script = tmp_path / "script.py"
    script.write_text("from pkg.used import f")

    def fingerprint():
        hashes = Fingerprints(tmp_path / "cache.json", package)
        found = hashes.of(script)
        hashes.save()
        return found

    before = fingerprint()
    (package / file).write_text(text)
    assert (fingerprint() != before) == changes


def test_only_a_dead_runs_lock_is_cleared(tmp_path):
    lock = tmp_path / "locks" / "0.output.lock"
    lock.parent.mkdir()
    code = f"from mhngarch.run.lock import *; clear_stale_locks(Path({str(lock.parent)!r}))"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", f"{code}; print(flush=True); input()"], **pipes
    ) as live:
        live.stdout.readline()
        lock.touch()
        subprocess.run([sys.executable, "-c", code], check=True)
        assert lock.exists()
        live.kill()
    clear_stale_locks(lock.parent)
    assert not lock.exists()


def test_a_file_is_read_again_only_if_it_or_a_setting_changed_or_a_part_is_gone(tmp_path):
    source, part, readings = tmp_path / "prices.csv", tmp_path / "part", []

    def read():
        readings.append(source.read_text())
        part.touch()
        return {"text": readings[-1]}

    def result(settings):
        record = tmp_path / "record.json"
        return read_unless_unchanged(record, settings, [source], read, lambda _: ["part"])["text"]

    source.write_text("1")
    assert [result("a"), result("a"), result("b")] == ["1"] * 3 and len(readings) == 2
    part.unlink()
    assert result("b") == "1" and len(readings) == 3
    source.write_text("22")
    assert [result("b"), result("b")] == ["22"] * 2 and len(readings) == 4
