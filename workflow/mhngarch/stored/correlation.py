"""Store and load the dynamic correlation."""

import math
from typing import Any

import numpy as np

from mhngarch.arrays import Floats
from mhngarch.errors import InputError
from mhngarch.model.dcc import Correlation
from mhngarch.output.files import PathLike
from mhngarch.stored.document import read_document, write_document


def _lower_triangle(matrix: Floats) -> list[float]:
    return matrix[np.tril_indices(len(matrix))].tolist()


def _symmetric(triangle: list[float], size: int) -> Floats:
    matrix, (rows, columns) = np.empty((size, size)), np.tril_indices(size)
    matrix[rows, columns] = matrix[columns, rows] = np.reshape(triangle, len(rows))
    if not np.linalg.eigvalsh(matrix)[0] > 0:
        raise ValueError("the correlation is not positive definite")
    return matrix


def correlation_to_json(correlation: Correlation, tickers: list[str]) -> dict[str, Any]:
    """A correlation as JSON: matrices as lower triangles, and a Gaussian copula's `dof` as null."""
    scalars = {name: getattr(correlation, name) for name in ("p", "q", "dof")}
    matrices = {name: _lower_triangle(getattr(correlation, name)) for name in ("target", "state")}
    return {"tickers": tickers} | scalars | matrices


def correlation_from_json(stored: dict[str, Any], tickers: list[str]) -> Correlation:
    """The inverse of `correlation_to_json`. Raises ValueError if it is not that of `tickers`."""
    if stored["tickers"] != tickers:
        raise ValueError("the correlation belongs to other tickers")
    target, state = (_symmetric(stored[name], len(tickers)) for name in ("target", "state"))
    dof = math.inf if math.isnan(stored["dof"]) else stored["dof"]
    return Correlation(target, stored["p"], stored["q"], dof, state)


def write_correlation(
    path: PathLike, correlation: Correlation, tickers: list[str], dataset: str
) -> None:
    """Write a run's file of the correlation of these tickers' shocks."""
    content = {"dataset": dataset} | correlation_to_json(correlation, tickers)
    write_document(path, "correlation", content)


def read_correlation(path: PathLike, tickers: list[str]) -> Correlation:
    """Read what `write_correlation` wrote. Refuses a file that is about other `tickers`."""
    stored = read_document(path, "correlation")
    try:
        return correlation_from_json(stored, tickers)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} cannot be used ({error}). Run the workflow again.") from None
