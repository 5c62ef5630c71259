# Snakemake reads this profile by itself. Flags on the command line override it.
rerun-incomplete: true  # after a crash, redo the jobs that were under way without being asked
scheduler: greedy       # the jobs are alike, so solving for the best order only costs time
