"""Moved to `notes`."""

from mhngarch.backtesting.notes import stuck_notes as stuck_notes
