"""A fit's warnings, diagnostics and tables."""
