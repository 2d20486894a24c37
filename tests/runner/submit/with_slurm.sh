#!/bin/sh
# Runs a command beside a real Slurm with two nodes: with_slurm.sh COMMAND [ARG...]
# It needs root, and Debian's slurm-wlm, munge and iproute2. The daemons live in namespaces of their
# own, with loopback only, and end with the command.
set -eu
if [ $$ != 1 ]; then
    TEST_SLURM=$(mktemp -d /tmp/slurm.XXXX)
    export TEST_SLURM
    trap 'rm -rf "$TEST_SLURM"' EXIT
    unshare --net --mount --uts --pid --mount-proc --kill-child sh "$0" "$@"
    exit
fi

ip link set lo up
ip address add 127.0.0.2/8 dev lo  # glibc resolves no name for Slurm while there is only 127.0.0.1
hostname login
printf '127.0.0.%s\n' '1 localhost login' '2 host1' '3 host2' >"$TEST_SLURM/hosts"
mount --bind "$TEST_SLURM/hosts" /etc/hosts
mount -t tmpfs none /run
mkdir /run/munge
mungekey --create --keyfile="$TEST_SLURM/key"
munged --force --key-file="$TEST_SLURM/key" --log-file=/run/munge/log --seed-file=/run/munge/seed

# As on many clusters, a node's name in Slurm is not its host name.
export SLURM_CONF="$TEST_SLURM/slurm.conf"
cat >"$SLURM_CONF" <<END
ClusterName=here
SlurmctldHost=login
SlurmUser=root
StateSaveLocation=$TEST_SLURM/state
SlurmctldPidFile=$TEST_SLURM/controller.pid
SlurmctldLogFile=$TEST_SLURM/controller.log
SlurmdSpoolDir=$TEST_SLURM/%n
SlurmdPidFile=$TEST_SLURM/%n.pid
SlurmdLogFile=$TEST_SLURM/%n.log
SlurmdParameters=config_overrides
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MpiDefault=none
MessageTimeout=5
AuthInfo=cred_expire=10
NodeName=node[1-2] NodeHostname=host[1-2] Port=[7001-7002] CPUs=2
PartitionName=main Nodes=ALL Default=YES
PartitionName=hidden Nodes=ALL Hidden=YES
END
slurmctld
for i in 1 2; do
    unshare --uts sh -c "hostname host$i && slurmd -N node$i"
done

# Or `ray start` would ask for cloud metadata, and send usage statistics.
export XDG_CACHE_HOME="${XDG_CACHE_HOME:-$HOME/.cache}" HOME="$TEST_SLURM" RAY_TMPDIR="$TEST_SLURM"
export RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL=http://127.0.0.1:9
echo '{}' >"$HOME/ray_bootstrap_config.yaml"
"$@"
