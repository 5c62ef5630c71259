# Snakemake reads this profile by itself. Flags on the command line override it.
ignore-incomplete: true  # outputs are written atomically, so a file that a killed job left behind is whole
scheduler: greedy        # the jobs are alike, so solving for the best order only costs time
