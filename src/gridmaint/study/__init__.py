"""The steps of a study, which the Snakemake rules and the Python API both call."""
