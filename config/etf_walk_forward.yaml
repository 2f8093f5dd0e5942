# SPY and nine funds of bonds, credit, gold, commodities and sectors:
#   snakemake backtest --cores 8 --configfile config/etf_walk_forward.yaml --config prices=FILE
# FILE has closes with dividends, on the days on which every series has one.

name: etf-walk-forward
index: SPY
tickers: [TLT, TIP, LQD, HYG, GLD, DBC, GDX, XLE, XLU]
start: 2007-04-11
end: 2025-11-14

backtest_window: rolling
backtest_start_days: 1000
backtest_refit_days: 252
backtest_search_every: 1
