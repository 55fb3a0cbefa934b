#!/bin/bash
#SBATCH --job-name=study
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=8
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@180
#SBATCH --output=study-%j.log
#SBATCH --open-mode=append
# Written by `mfsweep script`. Submit it again to go on where it stopped.

# The scheduler warns only this shell. Launchers pass USR1 on, but answer TERM by killing.
launcher='' warned='' cancelled=''
trap 'warned=1 woken=1; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null' USR1
trap 'cancelled=1 woken=1; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null' TERM INT
left=${1:-3} # resubmissions

# A job inherits the variables of the job that submitted it, and srun would obey them.
unset "${!SLURM_CPU_BIND@}" "${!SLURM_STEP_@}" "${!OMPI_COMM_WORLD_@}" PMIX_RANK PMI_RANK PMI_SIZE
case $(scontrol show job "${SLURM_JOB_ID:-0}" 2>/dev/null) in
  *MinMemoryCPU=[1-9]*) unset SLURM_MEM_PER_NODE SLURM_MEM_PER_GPU ;;
  *MinMemoryNode=[1-9]*) unset SLURM_MEM_PER_CPU SLURM_MEM_PER_GPU ;;
  *) unset "${!SLURM_MEM_PER_@}" ;;
esac
unset SLURM_EXPORT_ENV # after `sbatch --export=NONE`, it would keep this shell's PATH from the ranks
export OMP_NUM_THREADS=8

program=mfsweep
job=jobs/study.toml
result=study.h5

cells_done() {
  "$program" status "$result" --json 2>/dev/null | tr -d ' \n' | tr '{' '\n' |
    sed -n 's/.*"done":\([0-9]*\).*/\1/p' | head -n 1
}
before=$(cells_done)

[[ -z $warned$cancelled ]] || exit 3
srun --mpi=pmix --kill-on-bad-exit --cpus-per-task=8 \
  "$program" run "$job" -o "$result" &
launcher=$!
woken=1
while [[ $woken ]]; do # a trap ends `wait` early
  woken=''
  wait "$launcher"
  status=$?
done
launcher=''
# When the first rank leaves with status 3, a launcher may kill the rest and report that instead.
if [[ $warned ]] && ((status > 128)); then status=3; fi

if ((status == 3)) && [[ -z $cancelled ]]; then
  after=$(cells_done)
  if ((${after:-0} == 0 || after == ${before:-0})); then
    echo "Not submitted again: this slot made no progress. Give it more time." >&2
  elif ((left == 0)); then
    echo "Not submitted again: no resubmission is left. Submit this script to go on." >&2
  else
    sbatch "$0" "$((left - 1))" || status=1
  fi
fi
exit "$status"
