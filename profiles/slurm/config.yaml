# snakemake --profile profiles/slurm. Each rule asks for its own memory and time: see docs/clusters.md.
executor: slurm
jobs: 200                   # queued or running at once; below most sites' limit for one user
local-cores: 2              # for the light steps, which stay on the login node
max-jobs-per-timespan: 100/10s
retries: 2                  # each retry asks for twice the memory and time
latency-wait: 60            # a shared file system can be this slow to show another node's output
slurm-init-seconds-before-status-checks: 15  # each round waits on three jobs in turn; the default is 40

# Where the site has no default for these:
# default-resources:
#   slurm_account: my_project
#   slurm_partition: short
