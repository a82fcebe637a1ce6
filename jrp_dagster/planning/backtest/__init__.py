"""The backtest: a plan as of a year ago, replayed on the real days since."""
