#!/usr/bin/env bash
# Times one monitor against two threads and two processes, and checks that all print the same.
# usage: measure.sh [LINES [CONNECTIONS [RUNS]]]. It needs GNU time, and 80 bytes of disk a line.
set -euo pipefail
cd "$(dirname "$0")"
lines=${1:-10000000} connections=${2:-500000} runs=${3:-5}

cargo build --release --quiet
bin=${CARGO_TARGET_DIR:-target}/release
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
"$bin/generate" "$lines" "$connections" 20 >"$work/log"
printf '127.0.0.1:%s\n' 2101 2102 >"$work/hosts"

# The log has violations, so the status must be 1.
timed() {
    local name=$1 status=0
    shift
    command time -q -a -o "$work/$name.times" -f '%e %U %S %M' \
        "$@" "$work/log" >"$work/$name.out" 2>"$work/$name.err" || status=$?
    [ $status = 1 ] || { cat "$work/$name.err" >&2; return 1; }
}

for _ in $(seq "$runs"); do
    timed single "$bin/single"
    timed one-thread "$bin/cluster" --stats
    timed two-threads "$bin/cluster" -w 2
    # timely looks for its peers once a second, so the first process's time includes a wait.
    timed process-0 "$bin/cluster" -n 2 -p 0 -h "$work/hosts" --stats &
    sleep 0.9
    timed process-1 "$bin/cluster" -n 2 -p 1 -h "$work/hosts"
    wait $!
    for name in one-thread two-threads process-0; do cmp "$work/single.out" "$work/$name.out"; done
done

echo "$lines lines, $(wc -c <"$work/log") bytes, $(wc -l <"$work/single.out") lines of violations"
echo "the median of $runs runs by wall time:"
for name in single one-thread two-threads process-0 process-1; do
    sort -n "$work/$name.times" | awk -v name=$name -v middle=$(((runs + 1) / 2)) \
        'NR == middle { printf "%-12s %6.2f s wall %6.2f s CPU %5d MiB\n", name, $1, $2 + $3, $4 / 1024 }'
done
grep -h '^shard' "$work/one-thread.err" "$work/process-0.err"
