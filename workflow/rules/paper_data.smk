"""Whether this run's results can be held against the paper's."""

from mhngarch.paper.data_set import can_rebuild, is_paper_data

PAPER_TABLE = layout.resource("paper_table1.csv")
PAPER_TICKERS = [row.split(",")[0] for row in Path(PAPER_TABLE).read_text().splitlines()[1:]]
ON_PAPER_DATA = not layout.is_printed and is_paper_data(
    layout.tickers, layout.manifest.first_date, layout.manifest.last_date, PAPER_TICKERS
)
CAN_REBUILD = not layout.is_printed and can_rebuild(
    layout.index, layout.manifest.first_date, layout.manifest.last_date
)
IS_JUDGED = ON_PAPER_DATA or layout.is_printed
# What Figures 7 to 10 draw beside our results.
COMPARISON = [layout.table("figure_comparison")] if IS_JUDGED else []
