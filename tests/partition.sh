#!/usr/bin/env bash
# Cuts islands off from their coordinator, each in a container of its own, and checks that nothing is lost.
# Needs Docker on Linux, and no registry. Usage: tests/partition.sh [GYRE_BINARY]
set -euo pipefail

gyre=$(realpath "${1:-target/debug/gyre}")
if ! docker info >/dev/null 2>&1; then
    echo "SKIPPED: the partition test needs a running Docker" >&2
    exit 0
fi

name=gyre-partition-$$
work=$(mktemp -d)
clean_up() {
    docker rm --force "$name"-{coordinator,a,b} >/dev/null 2>&1 || true
    docker network rm "$name" >/dev/null 2>&1 || true
    docker rmi "$name" >/dev/null 2>&1 || true
    rm -rf "$work"
}
trap clean_up EXIT

# The image is the binary and the libraries that it loads.
mkdir "$work/root"
cp "$gyre" "$work/root/gyre"
ldd "$gyre" | grep -o '/[^ ]*' | xargs cp --parents --dereference --target-directory "$work/root"
"$gyre" example mt10 --out "$work/root" >/dev/null 2>&1
printf '[search]\neffort = 100\n' >"$work/root/brisk.toml"
tar -C "$work/root" -c . | docker import - "$name" >/dev/null
docker network create --internal "$name" >/dev/null

start() {
    docker run --detach --name "$name-$1" --network "$name" --env GYRE_TOKEN="$name" "$name" /gyre "${@:2}" >/dev/null
}
call() { docker exec "$name-coordinator" /gyre "$@"; }
field() { call runs --json | sed -n "s/^ *\"$1\": \([^,]*\),\?$/\1/p"; }
has_islands() { [ "$(field active_islands)" = "$1" ] && [ "$(field objective)" != null ]; }
has_worked_beyond() { [ "$(field evaluations)" -gt "$1" ]; }
fail() {
    echo "FAILED: $1" >&2
    docker logs --tail 20 "$name-coordinator" >&2
    exit 1
}
await() {
    local deadline=$((SECONDS + 90))
    while [ $SECONDS -lt $deadline ]; do
        if "$@"; then return; fi
        sleep 0.5
    done
    fail "gave up waiting for: $*"
}

start coordinator coordinator --listen 0.0.0.0:7700 --heartbeat-timeout 3s
for island in a b; do start $island island --coordinator "$name-coordinator:7700"; done
await call submit /mt10.json --time-limit 1h --islands 2 --config /brisk.toml
await has_islands 2
before=$(field objective)

docker network disconnect "$name" "$name-a"
await has_islands 1
docker network disconnect "$name" "$name-b"
await has_islands 0
work_done=$(field evaluations)
for island in a b; do docker network connect "$name" "$name-$island"; done
await has_islands 2
await has_worked_beyond "$work_done"

call cancel 1
call fetch 1 --out /out
call check /mt10.json /out/result.json
after=$(field objective)
[ "${after%.*}" -le "${before%.*}" ] || fail "the result $after is worse than $before, reported before the partition"
for island in a b; do
    searches=$(docker logs "$name-$island" 2>&1 | grep -c "searching run=")
    [ "$searches" = 1 ] || fail "island $island began $searches searches, and should have kept its first"
done
echo "passed: $before before the partition, $after after it"
