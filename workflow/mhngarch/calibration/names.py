"""The methods, from the paper's way to the richest, and how figures and the report name them."""

METHOD_NAMES = {
    "returns": "Returns only",
    "premium": "Variance premium",
    "gaussian": "Calibrated, Gaussian",
    "nig": "Calibrated, NIG",
    "power": "Calibrated, free power",
}
METHODS = tuple(METHOD_NAMES)
# These fit a whole factor to the quotes, and need no prices.
FREE_METHODS = ("gaussian", "nig", "power")
TABLES = (
    *("calibration", "quotes", "calibration_errors", "dropped_quotes", "calibration_notes"),
    "term_structure",
)
# The groups that errors are shown by. Moneyness is the call's delta, from high to low.
GROUPS = {
    "maturity": ("10 to 21 days", "22 to 63 days", "64 to 126 days", "over 126 days"),
    "moneyness": ("far puts", "near puts", "at the money", "near calls", "far calls"),
}
CHAINS_PER_PAGE, _MOST_PAGES = 6, 30


def chain_pages(chains: int) -> list[list[str]]:
    """A caption for each saved page of the smiles, which says which chains it holds."""
    firsts = range(0, max(chains, 1), CHAINS_PER_PAGE)[:_MOST_PAGES]
    return [[f"chains {n + 1} to {min(n + CHAINS_PER_PAGE, chains)}, worst first"] for n in firsts]
