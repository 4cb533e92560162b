#!/bin/bash
#SBATCH --array=1-20
#SBATCH --cpus-per-task=8
#SBATCH --requeue

# In a project that has frontier-bench, and after `data fetch` on a node with a network:
#   sbatch slurm-array.sh experiment.json
#   sbatch --array=3,7 slurm-array.sh experiment.json    # those two again, from where they stopped
#   npx --no-install frontier-bench merge results/shard-* --out results/all

# The end of the array above. SLURM's own count is only that of the jobs submitted this time.
SHARDS=20

npx --no-install frontier-bench run "$1" \
  --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" \
  --threads "$SLURM_CPUS_PER_TASK" \
  --out "results/shard-$SLURM_ARRAY_TASK_ID"
