"""One calendar, however it is written."""

import pandas as pd
import pytest

from mhngarch import InputError
from mhngarch.data.earnings.calendar_file import read_earnings
from mhngarch.sheets.options import ReadOptions

ROWS = [("NA", "2024-01-25", "after"), ("NA", "2024-05-02", ""), ("PM", "2024-04-23", "before")]
PLAIN = "ticker,date,timing\nNA,2024-01-25,after close\nNA,2024-05-02,\nPM,2024-04-23,before open\n"
WRITTEN = {
    "plain": PLAIN,
    "no header": PLAIN.partition("\n")[2],
    "titles and a footer": f"Calendar\nSaved 2024-06-01\n\n{PLAIN}\nSource: a vendor\n",
    "pasted twice": PLAIN + PLAIN,
    "day first": "Datum;Symbol;Uhrzeit\r\n23.04.2024;PM;07:00\r\n25.01.2024;NA;16:05\r\n"
    "02.05.2024;NA;\r\n",
    "month first": "Symbol\tCompany\tEarnings Date\tEarnings Call Time\nNA\tN\t1/25/24\tAMC\n"
    "NA\tN\t5/2/24\tTime Not Supplied\nPM\tP\t4/23/24\tBMO\n",
    "yahoo's page": 'Symbol,Earnings Date\nNA,"January 25, 2024 at 4 PM EST"\nNA,"May 2, 2024"\n'
    'PM,"Apr 23, 2024, 7 AMEDT"\n',
    "utc": "symbol,datetime\nNA,2024-01-26T01:30:00Z\nNA,2024-05-02T00:00:00Z\n"
    "PM,2024-04-23T17:00:00Z\n",
    "quarter's end too": "symbol,date,reportDate,x\nNA,2023-12-31,20240125,post-market\n"
    "NA,2024-03-31,20240502,\nPM,2024-03-31,20240423,pre-market\n",
    "day numbers": "ticker;date\nNA;45316.67\nNA;45414\nPM;45405.3\n",
    "other events": "ticker,date,when,Event Type\nNA,2024-01-25,1:05 p.m. PT,Earnings\n"
    "NA,2024-05-02,--,Earnings\nPM,2024-04-23,During Market,Earnings\nPM,2024-05-08,,Meeting\n",
}


def rows(calendar):
    return [(t, f"{d:%Y-%m-%d}", timing) for t, d, timing in calendar.table.to_numpy()]


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8", name="earnings.csv", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_earnings(tmp_path / name, ReadOptions(**options))

    return from_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", WRITTEN)
def test_every_spelling_gives_the_same_calendar(read, layout, encoding):
    assert rows(read(WRITTEN[layout], encoding)) == ROWS


def test_frames_workbooks_and_yfinances_dates(read, tmp_path):
    table = read(PLAIN).table
    table.to_excel(tmp_path / "a.xlsx")
    table.to_parquet(tmp_path / "a.parquet")

    def yahoo(*moments):
        index = pd.DatetimeIndex(moments, tz="America/New_York", name="Earnings Date")
        return pd.DataFrame({"EPS Estimate": 1.5, "Reported EPS": None}, index)

    each = {"NA": yahoo("2024-05-02 00:00", "2024-01-25 16:00"), "PM": yahoo("2024-04-23 06:00")}
    pd.concat(each).to_csv(tmp_path / "all.csv")
    each["PM"].to_csv(tmp_path / "PM_earnings.csv")
    files = [tmp_path / name for name in ("a.xlsx", "a.parquet", "all.csv")]
    frames = [table, table.set_index("date"), pd.concat(each), pd.concat(each).reset_index()]
    for source in [*files, *frames, each, pd.concat(each).tz_convert("UTC", level=1)]:
        assert rows(read_earnings(source)) == ROWS
    for alone in (
        read_earnings(each["PM"], ticker="PM"),
        read_earnings(tmp_path / "PM_earnings.csv"),
    ):
        assert rows(alone) == ROWS[2:]
    partly = read_earnings({"NA": ["2024-05-02"], "PM": None})
    assert rows(partly) == ROWS[1:2] and "of PM has no dates" in partly.notes[0].message
    with pytest.raises(InputError, match="whose dates"):
        read_earnings(each["PM"])


@pytest.mark.parametrize(
    ("ticker", "written", "day", "timing"),
    [
        ("SAP.DE", "2024-04-22 16:30", "2024-04-22", "before"),
        ("SAP.DE", "2024-04-22 12:00:00-04:00", "2024-04-22", "after"),
        ("7203.T", "2024-05-07 23:55:00-04:00", "2024-05-08", "before"),
        ("BRK.B", "2024-05-03 15:59", "2024-05-03", "before"),
        ("KO", "1714680300", "2024-05-02", "after"),
    ],
)
def test_a_time_is_read_on_the_stocks_own_market(ticker, written, day, timing):
    assert rows(read_earnings({ticker: [written]})) == [(ticker, day, timing)]


def test_the_prices_date_order_serves_only_where_the_calendar_does_not_tell(read):
    assert rows(read(WRITTEN["month first"], date_order="dmy")) == ROWS
    assert rows(read("ticker,date\nNA,02/05/2024\n", date_order="dmy")) == ROWS[1:2]


def test_what_is_skipped_or_contradictory_is_said(read):
    calendar = read(f"{PLAIN}KO,TBA,\nPM,2024-04-23,AMC\nNA,2024-01-25,\n")
    assert rows(calendar) == [*ROWS[:2], ("PM", "2024-04-23", "")]
    skipped, conflict = calendar.notes
    assert "5 ('KO TBA')" in skipped.message and conflict.ticker == "PM"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{PLAIN}KO,2024-02-30,\n", "line 5: '2024-02-30' is not a date"),
        (f"{PLAIN}KO,2024-02-13,soon\n", "line 5: the timing 'soon'"),
        (f"{PLAIN},2024-02-13,\n", "line 5 has a date but no ticker"),
        ("ticker,date\nKO,02/04/2024\n", "date_order"),
        ("ticker,date,timing\n", "no dates"),
        ("date\n2024-02-13\n", "whose dates"),
        ("KO,PG\n2024-02-13,2024-01-23\n", "cannot be told among KO, PG"),
        ("", "empty"),
    ],
)
def test_a_bad_calendar_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_an_unreadable_timing_is_not_taken_for_none(tmp_path):
    path = tmp_path / "dates.csv"
    path.write_bytes("ticker,date,timing\nKO,2024-02-13,после закрытия\n".encode("cp1251"))
    with pytest.raises(InputError, match="line 2: the timing"):
        read_earnings(path)
