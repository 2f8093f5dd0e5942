"""The walk-forward backtest: refit, forecast one day ahead, trade, and score."""
