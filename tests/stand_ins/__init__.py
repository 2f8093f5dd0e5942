"""Stand-ins for the network and for a cold Snakemake. They must not import mhngarch."""
