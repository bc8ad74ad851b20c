#!/usr/bin/env bash
# Run a command beside a real one-node SLURM: one_node.sh COMMAND [ARGUMENT...]
#
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The daemons live in
# private namespaces with loopback alone, so the machine's own SLURM and network are untouched.
set -euo pipefail

if [ -z "${NKBR_SLURM_FOLDER:-}" ]; then
  NKBR_SLURM_FOLDER=$(mktemp -d /tmp/nkbr-slurm.XXXXXX)
  export NKBR_SLURM_FOLDER
  trap 'rm -rf "$NKBR_SLURM_FOLDER"' EXIT
  unshare --net --mount --pid --fork --kill-child --mount-proc bash "$0" "$@"
  exit
fi

dir=$NKBR_SLURM_FOLDER
chmod 755 "$dir"
mkdir "$dir"/{etc,munge,state,spool}
ip link set lo up
ip address add 127.0.0.2/8 dev lo # address look-up needs one besides 127.0.0.1
cat >"$dir/etc/slurm.conf" <<CONF
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$dir/munge/socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=$dir/state
SlurmdSpoolDir=$dir/spool
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MinJobAge=600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=debug Nodes=localhost Default=YES MaxTime=INFINITE State=UP
CONF
# Snakemake's plugin clears SLURM_CONF, so the file must be at its default path.
mount --bind "$dir/etc" /etc/slurm

daemons=()
start() {
  "$@" >"$dir/$1.log" 2>&1 &
  daemons+=($!)
}
wait_for() {
  for _ in $(seq 100); do
    if eval "$1" 2>/dev/null; then return; fi
    sleep 0.2
  done
  tail "$dir"/*.log >&2
  echo "SLURM did not start: $1" >&2
  exit 1
}
trap 'kill "${daemons[@]}" 2>/dev/null; wait' EXIT

mungekey --create --keyfile "$dir/munge/key"
start munged --foreground --force --key-file "$dir/munge/key" --socket "$dir/munge/socket" \
  --pid-file "$dir/munge/pid" --seed-file "$dir/munge/seed"
wait_for '[ -S "$dir/munge/socket" ]'
start slurmctld -D
start slurmd -D -N localhost
wait_for '[ "$(sinfo --noheader --format %t)" = idle ]'
"$@"
