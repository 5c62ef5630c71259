# Snakemake reads this profile by itself. Flags on the command line override it.
ignore-incomplete: true  # outputs are written atomically, so a file that a killed job left behind is whole
scheduler: greedy        # the jobs are alike, so solving for the best order only costs time
force-use-threads: true  # a rule only hands its job to a worker, which needs no second Snakemake
rerun-triggers: mtime    # settings, inputs and code are in the files' names
nolock: true             # each study's folder has a lock of its own, which no killed run leaves behind
