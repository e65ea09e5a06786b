#!/bin/bash
# Usage: sbatch slurm.sh RUN.toml DIR [more options of glueball run]
# Submitting it again continues the run. To queue several jobs that run one after another:
#   for i in 1 2 3; do sbatch slurm.sh RUN.toml DIR --configs 50; done

#SBATCH --job-name=glueball
#SBATCH --dependency=singleton
#SBATCH --ntasks=128
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=12:00:00
#SBATCH --signal=B:USR1@120

set -euo pipefail

run_file=${1:?give the run file}
folder=${2:?give the run folder}
shift 2

# Load your site's MPI module here, and activate the environment that has glueball[mpi].

# Whatever starts MPI programs at your site: "srun --mpi=pmix", "srun --mpi=pmi2" or "mpiexec".
# On one node, LAUNCHER="" uses all the job's cores without MPI.
LAUNCHER=${LAUNCHER-srun}

# The run goes on until --configs is reached, or until Slurm sends the USR1 above, shortly before the time
# limit. That goes to this script, and exec hands it to the launcher or the run in the script's place.
exec $LAUNCHER glueball run "$run_file" --out "$folder" --minutes inf "$@"
