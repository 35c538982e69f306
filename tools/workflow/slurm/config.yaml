# Snakemake 7 profile for Slurm. sbatch takes the partition and account from SBATCH_PARTITION and SBATCH_ACCOUNT.
cluster: >-
  sbatch --parsable --job-name=wormgait-{rule} --output=logs/slurm-%j.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-status: status
cluster-cancel: cancel
jobs: 200
max-jobs-per-second: 5
max-status-checks-per-second: 5
# For a shared file system to show what a node has written.
latency-wait: 60
retries: 1
keep-going: true
rerun-incomplete: true
# The default solves an integer program in each round, which is slow for thousands of jobs.
scheduler: greedy
