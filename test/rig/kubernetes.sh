#!/usr/bin/env bash
# The control plane on the first node, and on each node a kubelet over a containerd of its own.
: "${state:?}" "${cache:?}" "${self:?}"

cluster=$state/kubernetes
token=rig-admin
pods=10.244.0.0/16
services=172.30.0.0/16

start_control_plane() {
  local ip; ip=$(node_ip 1)
  mkdir -p "$cluster"
  openssl req -x509 -newkey rsa:2048 -nodes -days 365 -subj /CN=rig -keyout "$cluster/tls.key" -out "$cluster/tls.crt" \
    -addext "subjectAltName=IP:$ip,IP:127.0.0.1,IP:172.30.0.1" 2>/dev/null
  echo "$token,admin,1,system:masters" >"$cluster/tokens.csv"
  install -m 600 /dev/stdin "$KUBECONFIG" <<YAML
apiVersion: v1
kind: Config
current-context: rig
clusters: [{name: rig, cluster: {server: "https://$ip:6443", certificate-authority-data: $(base64 -w0 "$cluster/tls.crt")}}]
users: [{name: admin, user: {token: $token}}]
contexts: [{name: rig, context: {cluster: rig, user: admin}}]
YAML
  daemon etcd etcd --data-dir "$cluster/etcd" --unsafe-no-fsync
  daemon apiserver kube-apiserver --etcd-servers http://127.0.0.1:2379 --advertise-address "$ip" --allow-privileged \
    --tls-cert-file "$cluster/tls.crt" --tls-private-key-file "$cluster/tls.key" --token-auth-file "$cluster/tokens.csv" \
    --client-ca-file "$cluster/tls.crt" --authorization-mode RBAC --service-cluster-ip-range $services \
    --kubelet-preferred-address-types InternalIP --service-account-issuer rig \
    --service-account-key-file "$cluster/tls.key" --service-account-signing-key-file "$cluster/tls.key"
  await "the API server" kubectl get --raw /readyz

  local common=(--kubeconfig "$KUBECONFIG" --leader-elect=false --secure-port 0 --kube-api-qps 200 --kube-api-burst 400)
  daemon controllers kube-controller-manager "${common[@]}" \
    --service-account-private-key-file "$cluster/tls.key" --root-ca-file "$cluster/tls.crt"
  daemon scheduler kube-scheduler "${common[@]}"
  start_dns
  kubectl create -f - >/dev/null <<YAML
apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata: {name: local, annotations: {storageclass.kubernetes.io/is-default-class: "true"}}
provisioner: rig.stowage.io/local
volumeBindingMode: WaitForFirstConsumer
YAML
  daemon volumes "$self" _start 1 provisioner
  await "the default service account" kubectl get serviceaccount default
}

start_dns() {
  cat >"$cluster/Corefile" <<COREFILE
cluster.local in-addr.arpa {
  bind $(node_ip 1)
  errors
  kubernetes cluster.local in-addr.arpa {
    kubeconfig $KUBECONFIG
    pods insecure
  }
}
. {
  bind $(node_ip 1)
  template ANY ANY {
    rcode NXDOMAIN
  }
}
COREFILE
  daemon dns coredns -conf "$cluster/Corefile"
}

# Gives each claim a folder on the node of its first pod. Like a new disk it belongs to root, until fsGroup opens it.
start_provisioner() {
  local fields='{.metadata.uid} {.metadata.namespace} {.metadata.name} {.status.phase} {.spec.storageClassName}'
  fields+=' {.spec.resources.requests.storage} {.spec.accessModes} {.metadata.annotations.volume\.kubernetes\.io/selected-node}'
  local uid namespace name phase class size modes node
  while sleep 1; do
    while read -r uid namespace name phase class size modes node; do
      [[ $phase == Pending && $class == local && $node && ! -d $cluster/volumes/$uid ]] || continue
      mkdir -p "$cluster/volumes/$uid"
      kubectl create -f - <<YAML || rmdir "$cluster/volumes/$uid"
apiVersion: v1
kind: PersistentVolume
metadata: {name: pvc-$uid}
spec:
  storageClassName: local
  capacity: {storage: "$size"}
  accessModes: $modes
  claimRef: {namespace: "$namespace", name: "$name", uid: "$uid"}
  local: {path: "$cluster/volumes/$uid"}
  nodeAffinity: {required: {nodeSelectorTerms: [{matchExpressions: [{key: kubernetes.io/hostname, operator: In, values: [$node]}]}]}}
YAML
    done < <(kubectl get persistentvolumeclaims --all-namespaces --watch -o "jsonpath=$fields"'{"\n"}')
  done
}

start_pod_network() {
  local node=$1 other link=eth0
  [[ $node != 1 ]] || link=docker0
  for other in {1..9}; do [[ $other == "$node" ]] || ip route add "10.244.$other.0/24" via "$(node_ip "$other")"; done
  ip route add $services dev $link
  # The Docker engine drops all forwarded traffic that is not its own.
  iptables -I DOCKER-USER -s $pods -j ACCEPT
  iptables -I DOCKER-USER -d $pods -j ACCEPT
  mkdir -p "$state/node$node/cni"
  cat >"$state/node$node/cni/rig.conflist" <<JSON
{"cniVersion": "1.0.0", "name": "rig", "plugins": [
  {"type": "bridge", "bridge": "cni0", "isDefaultGateway": true, "hairpinMode": true,
   "ipam": {"type": "host-local", "subnet": "10.244.$node.0/24", "dataDir": "/run/cni"}},
  {"type": "portmap", "capabilities": {"portMappings": true}}]}
JSON
}

start_pod_runtime() {
  local node=$1 home=$state/node$1
  # Pods ask for a negative OOM score, which needs a capability that a restricted host may lack.
  cat >"$home/containerd.toml" <<TOML
version = 3
root = "$home/containerd"
state = "/run/pods"
grpc.address = "/run/pods/containerd.sock"
[plugins."io.containerd.cri.v1.images"]
pinned_images.sandbox = "docker.io/rig/pause:1"
[plugins."io.containerd.cri.v1.runtime"]
restrict_oom_score_adj = true
disable_hugetlb_controller = true
cni = {bin_dirs = ["$cache/cni"], conf_dir = "$home/cni", use_internal_loopback = true}
[plugins."io.containerd.internal.v1.opt"]
path = "$home/opt"
TOML
  daemon "containerd$node" containerd --config "$home/containerd.toml"
  await containerd ctr --address /run/pods/containerd.sock --namespace k8s.io images import "$state/images.tar"
}

start_kubelet() {
  local node=$1 home=$state/node$1 name setting path
  name=$(node_name "$node")
  start_pod_network "$node"
  start_pod_runtime "$node"

  # The kubelet rewrites these machine-wide settings unless they read as it wants: show it private copies.
  for setting in vm/overcommit_memory=1 vm/panic_on_oom=0 kernel/panic=10 kernel/panic_on_oops=1 \
    kernel/keys/root_maxkeys=1000000 kernel/keys/root_maxbytes=25000000; do
    echo "${setting#*=}" >"$home/sysctl-${setting//[\/=]/-}"
    mount --bind "$home/sysctl-${setting//[\/=]/-}" "/proc/sys/${setting%=*}"
  done
  for path in /var/lib/kubelet /var/lib/cni /var/log/pods /var/log/containers; do
    mkdir -p "$path" "$home/kubelet$path"; mount --bind "$home/kubelet$path" "$path"
  done
  cat >"$home/kubelet.yaml" <<YAML
apiVersion: kubelet.config.k8s.io/v1beta1
kind: KubeletConfiguration
containerRuntimeEndpoint: unix:///run/pods/containerd.sock
authentication: {anonymous: {enabled: true}, webhook: {enabled: false}}
authorization: {mode: AlwaysAllow}
clusterDNS: [$(node_ip 1)]
clusterDomain: cluster.local
resolvConf: ""
failCgroupV1: false
failSwapOn: false
cgroupsPerQOS: false
enforceNodeAllocatable: []
oomScoreAdj: 0
# By default a preloaded image stops counting as such once a pod has pulled the same image under another name.
imagePullCredentialsVerificationPolicy: NeverVerify
imageGCHighThresholdPercent: 100
evictionHard: {memory.available: 1Mi}
YAML
  daemon "kubelet$node" kubelet --config "$home/kubelet.yaml" --kubeconfig "$KUBECONFIG" --node-ip "$(node_ip "$node")"
  await "the node $name" kubectl get node "$name"
  daemon "proxy$node" kube-proxy --kubeconfig "$KUBECONFIG" --cluster-cidr $pods --proxy-mode iptables --conntrack-max-per-core 0
  await "the node $name" is_schedulable "$name"
}

is_schedulable() {
  [[ $(kubectl get node "$1" -o 'jsonpath={.status.conditions[?(@.type=="Ready")].status}{.spec.taints}') == True ]]
}
