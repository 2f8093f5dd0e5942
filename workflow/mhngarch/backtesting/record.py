"""What the walk forward records of one asset. Every model leaves the same kind of record."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.backtesting.predictions import FIELDS, MODELS
from mhngarch.backtesting.schedule import Refit
from mhngarch.model.parameters import NAMES

# A filter with beta = 0 and at least this persistence barely forgets where it started.
SLOW_PERSISTENCE = 0.98


@dataclass(frozen=True)
class Block:
    """One model's result at one refit. The fields are one refit's part of those of `Track`."""

    predictions: Floats
    residuals: Floats
    converged: bool
    parameters: Floats = field(default_factory=lambda: np.empty(0))
    states: Floats | float = np.nan


@dataclass(frozen=True)
class Track:
    """One model through all refits. NaN marks the first window, short windows and failed fits.

    predictions  (days, FIELDS), of the move since the last price
    residuals    (refits, days), standardised, on the days of each refit's window
    converged    (refits,), 1 or 0
    parameters   (refits, parameters), for a model that is later simulated
    states       (days,), that model's own variance h, without the jump of an earnings day
    """

    predictions: Floats
    residuals: np.ndarray
    converged: Floats
    parameters: Floats
    states: Floats

    @staticmethod
    def of(blocks: Mapping[int, Block], refits: list[Refit], days: int) -> "Track":
        """Join the blocks of the refits that succeeded, which are keyed by their number."""
        width = max((len(block.parameters) for block in blocks.values()), default=len(NAMES))
        track = Track(
            np.full((days, len(FIELDS)), np.nan),
            np.full((len(refits), days), np.nan, dtype=np.float32),
            *(np.full(shape, np.nan) for shape in (len(refits), (len(refits), width), days)),
        )
        for number, block in blocks.items():
            refit = refits[number]
            track.predictions[refit.ahead] = block.predictions
            track.states[refit.ahead] = block.states
            track.residuals[number, refit.fitted] = block.residuals
            track.converged[number] = block.converged
            # The paper's vector is shorter in a window without earnings.
            track.parameters[number] = np.pad(block.parameters, (0, width - len(block.parameters)))
        return track


@dataclass(frozen=True)
class AssetRecord:
    """Each model's track by name, and the days on which earnings moved the asset's price."""

    tracks: dict[str, Track]
    earnings: np.ndarray

    @cached_property
    def predictions(self) -> Floats:
        """Every model's predictions, shape (models, days, FIELDS)."""
        return np.array([track.predictions for track in self.tracks.values()])

    @cached_property
    def scored(self) -> np.ndarray:
        """Marks the days that every model forecast, and that have an outcome."""
        return np.asarray(np.isfinite(self.predictions).all(axis=(0, 2)))

    @property
    def slow_filter(self) -> np.ndarray:
        """For each refit, whether the MHN-NIG fit has beta = 0 and persistence near 1.

        Such a filter long remembers its start, so the scores show these days apart.
        """
        fit = dict(zip(NAMES, self.tracks["mhn_nig"].parameters.T, strict=False))
        return (fit["beta"] == 0) & (fit["alpha"] * fit["theta"] ** 2 >= SLOW_PERSISTENCE)

    def to_arrays(self) -> dict[str, np.ndarray]:
        """The record as a run stores it."""
        return {"earnings": self.earnings} | {
            f"{model}.{name}": values
            for model, track in self.tracks.items()
            for name, values in vars(track).items()
        }

    @staticmethod
    def from_arrays(stored: Mapping[str, np.ndarray]) -> "AssetRecord":
        """The inverse of `to_arrays`. A field that a model has not stored is left empty."""
        named = (key.removesuffix(".predictions") for key in stored)
        tracks = {
            model: Track(*(stored.get(f"{model}.{f.name}", np.empty(0)) for f in fields(Track)))
            for model in dict.fromkeys([*MODELS, *named])
            if f"{model}.predictions" in stored
        }
        return AssetRecord(tracks, stored["earnings"])
