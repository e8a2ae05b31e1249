#!/usr/bin/env bash
# A node is a set of namespaces. The first is the rig itself; the others lie inside it, plugged into its docker0.
: "${dir:?}" "${state:?}" "${cache:?}" "${self:?}"

node_ip() { if [[ $1 == 1 ]]; then echo 172.17.0.1; else echo "172.17.255.$1"; fi; }
node_name() { if [[ $1 == 1 ]]; then echo rig; else echo "rig$1"; fi; }
# Control groups are shared by the whole machine, so each rig keeps its containers under a name of its own.
cgroup() { echo "/rig-$(cksum <<<"$dir" | cut -d' ' -f1)"; }

daemon() { local name=$1; shift; setsid -f "$@" </dev/null >"$dir/$name.log" 2>&1; }
await() {
  local what=$1 deadline=$((SECONDS + 180)); shift
  until "$@" >/dev/null 2>&1; do
    ((SECONDS < deadline)) || die "$what did not come up: see $dir/*.log"
    sleep 0.2
  done
}

# The start time tells a node's first process from a later one that was given the same id.
started() { cut -d' ' -f22 "/proc/$1/stat" 2>/dev/null; }
holder() {
  local pid since
  [[ -f $state/node$1/holder ]] && read -r pid since <"$state/node$1/holder" && [[ $(started "$pid") == "$since" ]] && echo "$pid"
}
is_inside() { [[ ${RIG_INSIDE:-} == "$dir" ]]; }
is_running() { is_inside || holder 1 >/dev/null; }

on_node() {
  local node=$1 pid; shift
  if is_inside && [[ $node == 1 ]]; then
    "$@"
  elif is_inside; then
    pid=$(holder "$node") || die "has no node $node: rig up --nodes $node"
    nsenter --target "$pid" --net --mount --pid --uts -- env --chdir="$PWD" "$@"
  else
    pid=$(holder 1) || die "not running: rig up"
    [[ $node == 1 ]] || set -- "$self" exec --node "$node" "$@"
    nsenter --target "$pid" --net --mount --pid --uts -- env --chdir="$PWD" \
      -u DOCKER_CONTEXT -u DOCKER_TARGET_CONTEXT -u DOCKER_TLS -u DOCKER_TLS_VERIFY -u DOCKER_API_VERSION -u DOCKER_BUILDKIT \
      PATH="$cache/clients:$PATH:$cache/docker-$(<"$state/engine"):$cache/servers" RIG_DIR="$dir" RIG_INSIDE="$dir" \
      DOCKER_HOST=unix:///var/run/docker.sock KUBECONFIG="$state/kubernetes/kubeconfig" RIG_REGISTRY=127.0.0.1:5000 "$@"
  fi
}

start_namespaces() {
  local node=$1 mark="rig-holder:$dir:$1" pid
  mkdir -p "$state/node$node"
  # bash as the first process reaps orphans; when it ends, everything on the node ends with it.
  daemon "holder$node" unshare --net --mount --pid --uts --fork --mount-proc bash -c \
    'while :; do sleep 3600 & wait; done' "$mark"
  await namespaces pgrep -xf "bash -c .* $mark"
  # By its parent, since the child that bash forks for sleep has the same command line for a moment.
  pid=$(pgrep --parent "$(pgrep -xf "unshare .* $mark")")
  echo "$pid $(started "$pid")" >"$state/node$node/holder"
  on_node "$node" "$self" _start "$node" host
}

start_host() {
  hostname "$(node_name "$1")"
  { echo "127.0.0.1 localhost"; echo "::1 localhost"; echo "$(node_ip "$1") $(node_name "$1")"; } >"$state/node$1/hosts"
  mount --bind "$state/node$1/hosts" /etc/hosts
  ip link set lo up
  # An empty /run, so that /var/run/docker.sock is this node's engine. Another engine's mounts there would keep
  # its networks alive.
  umount --lazy /run 2>/dev/null || true
  mount -t tmpfs tmpfs /run
  # The Docker CLI looks here for plugins, whatever DOCKER_CONFIG is.
  [[ /usr/libexec/docker/cli-plugins/docker-compose -ef $cache/libexec/docker/cli-plugins/docker-compose ]] ||
    mount -t overlay overlay -o "lowerdir=$cache/libexec:/usr/libexec" /usr/libexec
  mount --make-rshared /
}

start_cable() {
  local node=$1
  ip link add "node$node" up master docker0 type veth peer eth0 netns "$(holder "$node")"
  on_node "$node" ip address add "$(node_ip "$node")/16" dev eth0
  on_node "$node" ip link set eth0 up
}

stop_namespaces() {
  local pid
  if pid=$(holder 1); then
    kill -KILL "$pid"
    while holder 1 >/dev/null; do sleep 0.2; done
  fi
  find /sys/fs/cgroup"$(cgroup)" /sys/fs/cgroup/*"$(cgroup)" -depth -type d -delete 2>/dev/null || true
}
