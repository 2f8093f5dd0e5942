# SPY and ten S&P 500 stocks drawn at random from outside the Dow and the sample:
#   snakemake backtest --cores 8 --configfile config/us_walk_forward.yaml --config prices=FILE
# FILE has daily closes, on the days on which every series has one.

name: us-walk-forward
index: SPY
tickers: [MCHP, TFC, TSCO, HES, T, EOG, CPB, BXP, STLD, JBHT]
start: 2000-01-03
end: 2024-09-12

backtest_window: rolling
backtest_start_days: 1000
backtest_refit_days: 252
backtest_search_every: 1
