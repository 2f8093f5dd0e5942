"""However a file is damaged, it is read or refused, and never ends in a traceback."""

import csv
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from mhngarch.errors import InputError
from mhngarch.positions.read import read_holdings

FILES = sorted((Path(__file__).parent / "brokers").glob("*.csv"))
CELLS = [
    *("", "--", "0", "-1", "1e400", "$", "()", "5%", "1,5", "Total", "Cash", "EUR", "Header"),
    *("Symbol", "Quantity", "Value (EUR)", "EOS", "put", "other", "Lot", "12/01/2022", "/ES"),
    *("KO 30FEB23 5 P", "100 17 MAR 23 0 PUT", "KO230317P123456", "912796ZZ1"),
]
EDITS = st.lists(st.tuples(st.integers(0, 99), st.integers(0, 99), st.sampled_from([*CELLS, None])))


@settings(max_examples=150)
@given(st.sampled_from(FILES), EDITS, st.booleans())
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, file, edits, converted):
    rows = [row for row in csv.reader(file.read_text("utf-8-sig").splitlines()) if row]
    for line, column, cell in edits:
        if row := rows[line % len(rows)]:
            row[column % len(row) : column % len(row) + 1] = [] if cell is None else [cell]
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    with path.open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)
    with suppress(InputError):
        table = read_holdings(path, converted=converted).table
        valued = table[table["kind"] != "other"]
        options = table[table["kind"].isin(["call", "put"])]
        assert (valued["quantity"].abs() > 0).all() and (valued["multiplier"] > 0).all()
        assert (options["strike"] > 0).all() and options["expiry"].notna().all()
        assert (table["ticker"] != "").all() and not (valued["price"] < 0).any()
