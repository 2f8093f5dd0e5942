"""Moved to `notes`."""

from mhngarch.backtesting.notes import block_notes as block_notes
