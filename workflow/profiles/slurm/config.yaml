# snakemake --profile workflow/profiles/slurm; see docs/cluster.md.
executor: slurm
jobs: 50
retries: 2
latency-wait: 60
local-cores: 1

# Most jobs take seconds, so they travel in groups, each worked through on this many cores.
cores: 2
group-components: {pairs: 16, baselines: 16, backtests: 8, tables: 100, figures: 100}

default-resources: {mem_mb: 1000 * attempt, runtime: 5 * attempt}

# Each comment is the most CPU time and memory measured for the rule. A request is 1.5 times that
# memory plus 300 MB for Snakemake itself, and three times that time plus a minute.
set-resources:
  allocation: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 189 MB
  backtest_asset: {mem_mb: 900 * attempt, runtime: 3 * attempt}  # 32 s, 359 MB
  backtest_index: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 4 s, 253 MB
  backtest_own: {mem_mb: 900 * attempt, runtime: 3 * attempt}  # as backtest_asset
  backtest_portfolios: {mem_mb: 1900 * attempt, runtime: 20 * attempt}  # 366 s, 1012 MB
  backtest_scores: {mem_mb: 1200 * attempt, runtime: 3 * attempt}  # 27 s, 582 MB
  baseline_parameters: {mem_mb: 900 * attempt, runtime: 2 * attempt}  # 8 s, 363 MB
  calibrate: {mem_mb: 900 * attempt, runtime: 2 * attempt}  # 8 s, 336 MB
  calibration: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 169 MB
  comparison: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # as scorecard
  costs: {mem_mb: 1000 * attempt, runtime: 3 * attempt}  # not measured at that size
  cvar95: {mem_mb: 1600 * attempt, runtime: 3 * attempt}  # 22 s, 808 MB
  cvar99: {mem_mb: 1300 * attempt, runtime: 2 * attempt}  # 18 s, 648 MB
  diagnostics: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # 10 s, 326 MB
  figure_backtest_risk: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 3 s, 175 MB
  figure_backtest_scores: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 3 s, 173 MB
  figure_backtest_wealth: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 4 s, 243 MB
  figure_book: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 168 MB
  figure_call_surface: {mem_mb: 1000 * attempt, runtime: 5 * attempt}  # 73 s, 402 MB
  figure_correlation: {mem_mb: 800 * attempt, runtime: 4 * attempt}  # 42 s, 330 MB
  figure_costs: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # as figure_book
  figure_cvar95: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 3 s, 244 MB
  figure_cvar99: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 3 s, 245 MB
  figure_implied_vol_surface: {mem_mb: 1000 * attempt, runtime: 5 * attempt}  # 76 s, 405 MB
  figure_implied_vol_surface_nig: {mem_mb: 900 * attempt, runtime: 6 * attempt}  # 81 s, 394 MB
  figure_innovations: {mem_mb: 900 * attempt, runtime: 4 * attempt}  # 48 s, 335 MB
  figure_market_smiles: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 7 s, 219 MB
  figure_markowitz: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 4 s, 253 MB
  figure_paper_loadings: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 169 MB
  figure_portfolio: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 177 MB
  figure_portfolio_wealth: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # as figure_wealth
  figure_positions: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # as figure_book
  figure_put_surface: {mem_mb: 1000 * attempt, runtime: 5 * attempt}  # 75 s, 408 MB
  figure_qq: {mem_mb: 700 * attempt, runtime: 4 * attempt}  # 51 s, 248 MB
  figure_reconstruction: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # as figure_book
  figure_sensitivity_a: {mem_mb: 700 * attempt, runtime: 4 * attempt}  # 48 s, 224 MB
  figure_sensitivity_gamma: {mem_mb: 700 * attempt, runtime: 4 * attempt}  # 49 s, 226 MB
  figure_sensitivity_rho: {mem_mb: 700 * attempt, runtime: 4 * attempt}  # 50 s, 226 MB
  figure_shock_correlation: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # 4 s, 330 MB
  figure_smiles: {mem_mb: 900 * attempt, runtime: 4 * attempt}  # 54 s, 388 MB
  figure_smiles_ngarch: {mem_mb: 900 * attempt, runtime: 4 * attempt}  # as figure_smiles
  figure_term_structure: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 3 s, 179 MB
  figure_var_breaches: {mem_mb: 1100 * attempt, runtime: 2 * attempt}  # 7 s, 525 MB
  figure_verdicts: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 171 MB
  figure_volatility_annual: {mem_mb: 900 * attempt, runtime: 4 * attempt}  # 49 s, 378 MB
  figure_volatility_ngarch: {mem_mb: 900 * attempt, runtime: 3 * attempt}  # 39 s, 380 MB
  figure_volatility_normalised: {mem_mb: 900 * attempt, runtime: 4 * attempt}  # 54 s, 380 MB
  figure_wealth: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 4 s, 254 MB
  figure_wealth_fan: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 3 s, 172 MB
  figure_wel: {mem_mb: 700 * attempt, runtime: 4 * attempt}  # 54 s, 232 MB
  figure_wel_portfolio: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 3 s, 180 MB
  fit_baseline: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # 10 s, 277 MB
  fit_correlation: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # 5 s, 402 MB
  fit_index: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # 4 s, 208 MB
  fit_ngarch: {mem_mb: 1000 * attempt, runtime: 15 * attempt}  # not measured at that size
  fit_pair: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 3 s, 196 MB
  fit_paper_correlation: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # as fit_correlation
  fit_paper_index: {mem_mb: 700 * attempt, runtime: 2 * attempt}  # as fit_index
  markowitz: {mem_mb: 1300 * attempt, runtime: 2 * attempt}  # 15 s, 648 MB
  numbered_files: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # as prices
  options: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # 13 s, 333 MB
  options_ngarch: {mem_mb: 1000 * attempt, runtime: 20 * attempt}  # not measured at that size
  outlook_page: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # as report
  outlook_volatility: {mem_mb: 1200 * attempt, runtime: 2 * attempt}  # as volatility
  overview: {mem_mb: 900 * attempt, runtime: 2 * attempt}  # 10 s, 339 MB
  own_model: {mem_mb: 1000 * attempt, runtime: 15 * attempt}  # as fit_ngarch
  paper_markowitz: {mem_mb: 1300 * attempt, runtime: 2 * attempt}  # as markowitz
  paper_options: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # as options
  paper_page: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # as report
  paper_parameters: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # as parameters
  paper_volatility: {mem_mb: 1200 * attempt, runtime: 2 * attempt}  # as volatility
  parameters: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # 7 s, 440 MB
  portfolio: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # 18 s, 428 MB
  positions: {mem_mb: 2000 * attempt, runtime: 5 * attempt}  # not measured at that size
  price_options: {mem_mb: 1000 * attempt, runtime: 20 * attempt}  # not measured at that size
  prices: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 182 MB
  printed_fits: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # as prices
  reconstruction: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # as scorecard
  report: {mem_mb: 1000 * attempt, runtime: 2 * attempt}  # 8 s, 409 MB
  scorecard: {mem_mb: 800 * attempt, runtime: 2 * attempt}  # 4 s, 272 MB
  sensitivity: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 2 s, 147 MB
  table1: {mem_mb: 600 * attempt, runtime: 2 * attempt}  # 1 s, 135 MB
  volatility: {mem_mb: 1200 * attempt, runtime: 2 * attempt}  # 15 s, 583 MB
  wealth: {mem_mb: 700 * attempt, runtime: 3 * attempt}  # 27 s, 223 MB
  wel: {mem_mb: 1800 * attempt, runtime: 6 * attempt}  # 92 s, 952 MB
