"""Every script imports this first. It finds the package, and takes about a third off a short job.

Importing the libraries creates millions of objects that live to the end. By default the garbage
collector searches them again and again, and once more on exit.
"""

import atexit
import gc
import sys
from pathlib import Path
from typing import Any

gc.set_threshold(500_000)
atexit.register(gc.freeze)


def _report_error(kind: type[BaseException], *others: Any) -> None:
    """Ctrl-C reaches every running job, and needs no traceback from each."""
    if kind is not KeyboardInterrupt:
        sys.__excepthook__(kind, *others)


sys.excepthook = _report_error

# A checkout's jobs run its package. PYTHONPATH would not do: Snakemake clears it under conda.
_WORKFLOW = Path(__file__).resolve().parents[1]
if (_WORKFLOW / "mhngarch").is_dir():
    sys.path.insert(0, str(_WORKFLOW))
