# Snakemake applies this to every run. It looks in profiles/ beside the Snakefile, which links here.

# A job that was killed is never trusted, so redo it without asking.
rerun-incomplete: true
# Snakemake's locks outlive a killed run. The workflow locks the run's folder instead.
nolock: true
# Every job takes one core, so the default solver would only add time between jobs.
scheduler: greedy
# The scheduler inspects the inputs of every ready job each time that it wakes, which is
# quadratic in the number of tickers unless it looks at a sample.
scheduler-subsample: 48
# Each job that ends makes it wake once more in every timespan, for the rest of the run.
max-jobs-per-timespan: 3000/30s
# Snakemake hashes all of a job's inputs again for each output, which is slow for pictures.
max-checksum-file-size: 30KB
