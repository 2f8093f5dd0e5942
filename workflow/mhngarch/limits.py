"""Refuse at once a request that would take too long or too much memory.

It imports no numpy, so that a run can check before it starts.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import psutil

from mhngarch.errors import InputError

MOST_DAYS = 1_000_000
# Of a VaR or an option: about forty years.
LONGEST_HORIZON = 10_000
# Days x paths x series: about a quarter of an hour on one core.
MOST_DRAWS = 5_000_000_000
MOST_POINTS, MOST_SCENARIOS = 10_000, 1_000_000
MOST_BOOTSTRAP_DRAWS = MOST_OPTIONS = 100_000
_MEMORY_SHARE = 0.75
# A day's step costs about as much as this many paths, however few there are.
_OVERHEAD_PATHS = 200
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_bytes() -> int:
    """The machine's memory, or less if its container or `ulimit -v` allows less."""
    texts = [path.read_text().strip() for path in map(Path, _CONTAINER_LIMITS) if path.exists()]
    sizes = [psutil.virtual_memory().total, *(int(text) for text in texts if text.isdigit())]
    if hasattr(psutil, "RLIMIT_AS"):
        process = psutil.Process()
        if (allowed := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
            sizes.append(max(allowed - process.memory_info().vms, 0))
    return min(sizes)


def require_at_most(name: str, value: float, most: int, unit: str = "trading days") -> None:
    """Refuse a `value` of the argument `name` above `most`, which counts `unit`."""
    if value > most:
        shown = f"{int(value):,}" if value < 1e18 else "far more"
        raise InputError(f"`{name}` may be at most {most:,} {unit}; got {shown}. Lower it.")


def require_memory(what: str, numbers: int, remedy: str) -> None:
    """Refuse a task that holds more `numbers` at once, with working copies, than memory allows."""
    if 8 * numbers > (room := _MEMORY_SHARE * memory_bytes()):
        raise InputError(
            f"{what} would need about {max(8 * numbers // 10**9, 1):,} GB of memory, and the limit "
            f"on this machine is {room / 1e9:,.1f} GB. {remedy}"
        )


def require_steps(name: str, days: int, series: int) -> None:
    """Check the size of a recursion that keeps a few numbers for each day and series."""
    require_at_most(name, days, MOST_DAYS)
    require_memory(
        f"{days:,} days of {series:,} series", 12 * int(days) * series, f"Lower `{name}`."
    )


def require_simulation(
    days: int, paths: int, series: int, kept: int, names: tuple[str, str] = ("horizon", "paths")
) -> None:
    """Check a simulation's time and memory.

    `kept` is how many numbers one path holds at once. `names` are the user's arguments for days and
    paths, for the message.
    """
    days, paths, kept = int(days), int(paths), int(kept)
    require_at_most(names[0], days, MOST_DAYS)
    require_at_most(names[1], paths, MOST_DRAWS, "paths")
    quick = MOST_DRAWS // (days * series) - _OVERHEAD_PATHS
    most = min(quick, int(_MEMORY_SHARE * memory_bytes() / 8) // kept)
    what = f"{paths:,} paths of {series:,} series over {days:,} day{'s' * (days > 1)}"
    remedy = f"Lower `{names[1]}` to {most:,}" if most > 0 else f"Lower `{names[0]}`"
    remedy += ", or use fewer tickers." if series > 1 else "."
    if paths > quick:
        raise InputError(
            f"{what} would take too long: the limit is {MOST_DRAWS:,} days x paths x series. "
            f"{remedy}"
        )
    require_memory(what, paths * kept, remedy)


def require_paths(days: int, paths: int, series: int) -> None:
    """Check the size of a simulation that keeps every day's returns."""
    require_simulation(days, paths, series, int(days) * (3 * series + 5), ("days", "paths"))


def require_totals(days: int, paths: int, series: int) -> None:
    """Check the size of a simulation that keeps only sums over the horizon, as for a VaR."""
    require_at_most("horizon", days, LONGEST_HORIZON)
    require_simulation(days, paths, series, 4 * series + 12)


def require_wel(days: int, paths: int, series: int, name: str = "paths") -> None:
    """Check the size of a wealth-equivalent loss, which simulates one factor at a time."""
    require_steps("horizon", days, 3 * series)
    if paths:
        require_simulation(days, paths, series, 5 * int(days) + 24 * series, ("horizon", name))


def require_options(strikes: int, maturities: int, longest: float) -> None:
    """Check the size of an option surface, and its `longest` life in trading days."""
    require_at_most("days", longest, LONGEST_HORIZON)
    require_at_most("strikes", strikes, max(MOST_OPTIONS // maturities, 1), "for these maturities")


def require_frontier(points: int, scenarios: int, series: int) -> None:
    """Check the size of an efficient frontier and of its scenarios."""
    require_at_most("points", points, MOST_POINTS, "portfolios")
    require_at_most("scenarios", scenarios, MOST_SCENARIOS, "draws")
    require_simulation(1, scenarios, series, 10 * series + int(points), ("days", "scenarios"))


def require_backtest(days: int, series: int, horizon: int, scenarios: int, draws: int) -> None:
    """Check a backtest's size. Each of its `days` with a forecast draws its own scenarios."""
    require_steps("horizon", horizon, series)
    require_at_most("bootstrap_draws", draws, MOST_BOOTSTRAP_DRAWS, "draws")
    most = min(MOST_SCENARIOS, 10 * MOST_DRAWS // (max(days, 1) * series))
    require_at_most("scenarios", scenarios, most, f"for {series:,} series on {days:,} days")
    require_simulation(1, scenarios, series, 10 * series, ("days", "scenarios"))


def require_feasible_run(config: Mapping[str, Any], series: int) -> None:
    """Check a config against the limits that depend on the machine or on the number of series.

    The config's schema has the others.
    """
    days, names = config["horizon"], ("horizon", "wealth_paths")
    require_simulation(days, config["wealth_paths"], series, 14 * days, names)
    require_wel(days, config["wel_paths"], series, "wel_paths")
    require_frontier(config["frontier_points"], config["scenarios"], series)
