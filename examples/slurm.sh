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
#SBATCH --signal=USR1@120

set -euo pipefail

run_file=${1:?give the run file}
folder=${2:?give the run folder}
shift 2

# Load your site's MPI module here, and activate the environment that has glueball[mpi].

# Keep --minutes a little below --time. Should it not be, the USR1 above stops the run cleanly.
# If your MPI library does not work with srun, use: mpiexec -n "$SLURM_NTASKS" glueball run ...
srun glueball run "$run_file" --out "$folder" --minutes 710 "$@"
