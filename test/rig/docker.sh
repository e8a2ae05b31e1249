#!/usr/bin/env bash
# The registry, and a Docker engine on each node. The first node manages the swarm.
: "${state:?}"

start_registry() { serve_registry registry "$state/registry" 0.0.0.0:5000; }

serve_registry() {
  local name=$1 folder=$2 address=$3
  cat >"$state/$name.yml" <<YAML
version: 0.1
log: {level: warn}
storage: {filesystem: {rootdirectory: $folder}}
http: {addr: "$address"}
YAML
  daemon "$name" docker-registry serve "$state/$name.yml"
  await "the registry" curl -fsS --noproxy '*' "http://127.0.0.1:${address#*:}/v2/"
}

start_engine() {
  local node=$1 home=$state/node$1 bridge=172.16.$1.1/24 features='{"containerd-snapshotter": true}'
  [[ $node != 1 ]] || bridge=$(node_ip 1)/16
  [[ $(<"$state/engine") != 20.10 ]] || features='{}'
  # The engine's own pools would run into the addresses of the cluster and of the tests.
  cat >"$home/daemon.json" <<JSON
{"data-root": "$home/docker", "bip": "$bridge", "cgroup-parent": "$(cgroup)/docker$node", "features": $features,
 "default-address-pools": [{"base": "172.18.0.0/15", "size": 24}]}
JSON
  daemon "docker$node" dockerd --config-file "$home/daemon.json"
  await "the Docker engine" docker info
}

start_manager() {
  docker swarm init --advertise-addr "$(node_ip 1)" >/dev/null
  docker swarm join-token --quiet worker >"$state/join-token"

  local root=$state/busybox applet
  mkdir -p "$root"/{bin,tmp,etc}; chmod 1777 "$root/tmp"; cp /bin/busybox "$root/bin/"
  for applet in $(/bin/busybox --list); do [[ -e $root/bin/$applet ]] || ln -s busybox "$root/bin/$applet"; done
  tar -C "$root" -c . | docker import -c 'CMD ["sh"]' - rig/busybox:1 >/dev/null
  # A first process ends on SIGTERM only if it handles it.
  tar -C "$root" -c . | docker import -c 'ENTRYPOINT ["/bin/sh","-c","trap exit TERM; sleep 2147483647 & wait"]' - rig/pause:1 >/dev/null
  docker save -o "$state/images.tar" rig/busybox:1 rig/pause:1
}

start_worker() {
  # The registry answers on 127.0.0.1 here too, so that one image name holds on every node.
  echo 1 >/proc/sys/net/ipv4/conf/eth0/route_localnet
  iptables -t nat -I OUTPUT -p tcp -d 127.0.0.1 --dport 5000 -j DNAT --to-destination "$(node_ip 1)"
  iptables -t nat -I POSTROUTING -s 127.0.0.0/8 -o eth0 -j MASQUERADE
  docker load --quiet -i "$state/images.tar" >/dev/null
  docker swarm join --advertise-addr "$(node_ip "$1")" --token "$(<"$state/join-token")" "$(node_ip 1):2377" >/dev/null
}
