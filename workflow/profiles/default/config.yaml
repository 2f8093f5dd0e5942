# Snakemake applies this to every run. It looks in profiles/ beside the Snakefile, which links here.

# A job that was killed is never trusted, so redo it without asking.
rerun-incomplete: true
# Snakemake's locks outlive a killed run. The workflow locks the run's folder instead.
nolock: true
# Every job takes one core, so the default solver would only add time between jobs.
scheduler: greedy
# The scheduler inspects the inputs of every ready job each time that one ends, which is
# quadratic in the number of tickers unless it looks at a sample.
scheduler-subsample: 48
