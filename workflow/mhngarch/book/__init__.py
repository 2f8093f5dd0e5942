"""A book of stocks and options: its marks, its risk by full revaluation, and its stress tests."""
