# snakemake --profile workflow/profiles/slurm. See docs/cluster.md.
# Chunks of replications, MCMC chains and long searches go to the cluster; the rest is local.
# Each rule states its memory and time, and asks for that much again on each retry.
executor: slurm
jobs: 50
local-cores: 2
retries: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true
# squeue works with or without accounting; the plugin's default, sacct, hangs without it.
slurm-status-command: squeue
# Add your site's settings:
# default-resources:
#   slurm_partition: short
#   slurm_account: economics
