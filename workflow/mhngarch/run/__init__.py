"""A run's folder: its config, its plan, and the fingerprints of its jobs' code."""
