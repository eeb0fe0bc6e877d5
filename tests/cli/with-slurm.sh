#!/bin/bash
# Runs a command beside a Slurm of one node. Everything lives in namespaces of its own, whose only
# network is the loopback, and ends with the command. Needs root.
set -euo pipefail

if [[ $$ -ne 1 ]]; then
	exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi

hostname localhost
ip link set lo up
# getaddrinfo with AI_ADDRCONFIG, as Slurm calls it, wants an address other than 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

state=$(mktemp -d /tmp/slurm.XXXXXX)
trap 'rm -rf "$state"' EXIT
chmod 755 "$state"
mkdir "$state/spool" "$state/controller"
export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES State=UP
END
echo 'CgroupPlugin=cgroup/v1' >"$state/cgroup.conf"
(umask 077 && head -c 128 /dev/urandom >"$state/key")

munged --force --socket "$state/munge" --key-file "$state/key" --pid-file "$state/munged.pid" \
	--seed-file "$state/seed" --log-file "$state/munged.log"
slurmctld -D >"$state/slurmctld.log" 2>&1 &
slurmd -D >"$state/slurmd.log" 2>&1 &
for _ in {1..100}; do
	if [[ $(sinfo -h -o %t 2>/dev/null) == idle ]]; then
		"$@"
		exit
	fi
	sleep 0.2
done
tail "$state"/*.log >&2
exit 1
