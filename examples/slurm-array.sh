#!/bin/bash
#SBATCH --array=1-20
#SBATCH --cpus-per-task=8
#SBATCH --requeue

# Submit with `sbatch slurm-array.sh experiment.json`. A job that is requeued goes on where it stopped.
# When all have ended: npx frontier-bench merge results/shard-* --out results/all
npx frontier-bench run "$1" \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" \
  --threads "$SLURM_CPUS_PER_TASK" \
  --out "results/shard-$SLURM_ARRAY_TASK_ID"
