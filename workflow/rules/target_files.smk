"""The files of each target. All are named, so that a deleted one is made again."""


def outputs_of(*makers):
    return [path for maker in makers for path in maker.output]


def paper_files(wildcards):
    makers = [rules.paper_options, rules.allocation, rules.wel, rules.sensitivity, rules.scorecard]
    makers += [rules.costs, *([rules.comparison] if IS_JUDGED else [])]
    makers += [rules.reconstruction] if CAN_REBUILD else []
    if not layout.is_printed:
        makers += [rules.prices, rules.paper_parameters, rules.baseline_parameters, rules.table1]
        makers += [rules.paper_volatility, rules.wealth, rules.diagnostics]
        makers += [rules.paper_markowitz, rules.cvar95, rules.cvar99]
    pages = page_inputs("paper")(wildcards)
    return [*pages["figures"], *outputs_of(*makers, rules.numbered_files, rules.paper_page)]


def outlook_files(wildcards):
    if layout.is_printed:
        with plain_errors():
            raise InputError(
                "The outlook and the backtest need prices, and `source: printed` has none."
            )
    makers = rules.prices, rules.parameters, rules.outlook_volatility, rules.portfolio
    makers += (rules.own_model,) if HAS_OWN_MODEL else ()
    pages = page_inputs("outlook")(wildcards)
    return [*pages["figures"], *pages["tables"], *outputs_of(*makers, rules.outlook_page)]


def all_files(wildcards):
    files = [*paper_files(wildcards), *outputs_of(rules.options, rules.report)]
    if layout.is_printed:
        return files
    # These tables hold the rows of both parts.
    return [*files, *outlook_files(wildcards), *outputs_of(rules.volatility, rules.markowitz)]


def files_beside_backtest(wildcards):
    """`snakemake backtest` makes both parts, and `snakemake outlook backtest` the outlook alone."""
    alone = is_asked_for(rules.outlook) or layout.is_printed
    return outlook_files(wildcards) if alone else all_files(wildcards)
