"""A report's folder holds one book, whatever fails and whoever else writes."""

import errno
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from mhngarch.api import book_files
from mhngarch.stored.tables import read_table
from support.book_fits import book, stock, toy_fit

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def risks():
    return [toy_fit().risk(book=book(stock(n)), paths=2000) for n in (100, 700)]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_full_disk_leaves_the_earlier_report_whole(risks, tmp_path, monkeypatch):
    risks[0].save(tmp_path)
    before, write = contents(tmp_path), book_files.write_table

    def failing(path, *rest):
        if "risk_worst" in path.name:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, *rest)

    monkeypatch.setattr(book_files, "write_table", failing)
    with pytest.raises(OSError, match="No space"):
        risks[1].save(tmp_path)
    assert contents(tmp_path) == before


def test_two_writers_take_turns(risks, tmp_path, monkeypatch):
    books, write = [], book_files.write_table

    def slow(path, table, source):
        books.append(round(table.at[0, "net"]) if "risk_summary" in path.name else None)
        time.sleep(0.05)
        write(path, table, source)

    figures = [risk.plot() for risk in risks]  # matplotlib's style is not safe across threads.
    monkeypatch.setattr(type(risks[0]), "plot", lambda self: figures[self is risks[1]])
    monkeypatch.setattr(book_files, "write_table", slow)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda risk: risk.save(tmp_path), risks))
    last = books[len(books) // 2]
    assert {books[0], last} == {10_000, 70_000}
    assert read_table(tmp_path / "risk_positions.csv")["value"].sum() == pytest.approx(last)
    assert f"{last:,.0f}" in (tmp_path / "risk.html").read_text()
