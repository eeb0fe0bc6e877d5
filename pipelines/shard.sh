#!/bin/bash
# Runs a command once per shard, with SHARD set to I/N, and writes the tables as one, in order.
# Finished shards outlive an interruption, unless the command or an input has changed since.
#
# usage: shard.sh local|parallel|slurm N FOLDER 'INPUT...' 'COMMAND'
set -euo pipefail

fail() {
	echo "shard.sh: $*" >&2
	exit 1
}

[[ $# -eq 5 && $2 =~ ^[1-9][0-9]*$ ]] || fail "usage: local|parallel|slurm N FOLDER 'INPUT...' 'COMMAND'"
where=$1 count=$2 command=$5
read -ra inputs <<<"$4"
[[ $count -eq 1 || $command == *SHARD* ]] || fail "the command does not use \$SHARD, so every shard would be the same"
if [[ $where == local && $count -eq 1 ]]; then
	SHARD=1/1 exec bash -o pipefail -c "$command"
fi

key=$({ echo "$count $command" && cat /dev/null "${inputs[@]}"; } | sha256sum)
folder=$3/${key:0:16}
mkdir -p "$folder"
{
	echo '#!/bin/bash'
	printf 'cd %q || exit\nexport PATH=%q\n' "$PWD" "$PATH"
	# shellcheck disable=SC2016 # for the job's own shell
	printf 'i=${1:-$SLURM_ARRAY_TASK_ID}\nSHARD=$i/%d bash -o pipefail -c %q >%q/$i.part && mv %q/$i.part %q/$i\n' \
		"$count" "$command" "$folder" "$folder" "$folder"
} >"$folder/job"

parts=() missing=()
for ((i = 1; i <= count; i++)); do
	parts+=("$folder/$i")
	[[ -e $folder/$i ]] || missing+=("$i")
done

run_missing() {
	case $where in
	local)
		for i in "${missing[@]}"; do bash "$folder/job" "$i" || return; done
		;;
	parallel)
		BETAPIPE_JOBS=1 parallel -q bash "$PWD/$folder/job" ::: "${missing[@]}"
		;;
	slurm)
		sbatch --quiet --wait --array="$(IFS=, && echo "${missing[*]}")" --output="$folder/%a.log" "$folder/job"
		;;
	*) fail "CLUSTER is local, parallel or slurm, not '$where'" ;;
	esac
}

[[ ${#missing[@]} -eq 0 ]] || run_missing >&2 </dev/null || true
find "$folder" -name '*.log' -exec cat {} \; -delete >&2
for part in "${parts[@]}"; do
	[[ -e $part ]] || fail "shard ${part##*/} of $count failed; a rerun keeps those that finished"
done
bp-cat "${parts[@]}"
rm -r "$folder"
rmdir "$3" 2>/dev/null || true
