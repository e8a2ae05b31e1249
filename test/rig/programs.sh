#!/usr/bin/env bash
# Gets the rig's programs into the cache: unpacked from Debian's packages, or compiled from the Go modules in tools/.
# clients/ is first on the PATH of `rig exec`, and docker-VERSION/ and servers/ are last.
: "${cache:?}" "${here:?}"

need_programs() {
  local engine=$1 kubernetes=$2
  mkdir -p "$cache"/{clients,servers,libexec/docker/cli-plugins,docker-{29,28,20.10}}
  (
    flock 9 # several rigs may start at once
    need_packages iptables busybox-static iproute2 procps curl patchelf
    once docker unpack_docker
    # Tests start rigs with the old engine inside the usual one, where nothing can be downloaded.
    if [[ $engine != 28 ]]; then once old-docker unpack_old_docker; fi
    if [[ $engine == 29 ]]; then once "registry-$(fingerprint tools/registry)" compile_registry; fi
    if [[ $engine == 29 ]]; then once "engine-$(fingerprint tools/engine)" compile_engine; fi
    if [[ $engine == 29 || $kubernetes ]]; then once "helm-$(fingerprint tools/kubernetes)" compile_helm; fi
    if [[ $kubernetes ]]; then
      need_packages conntrack openssl
      once cluster unpack_cluster
      once "kubernetes-$(fingerprint tools/kubernetes)" compile_kubernetes
    fi
  ) 9>"$cache/lock"
}

once() { [[ -f $cache/done-$1 ]] || { "$2"; touch "$cache/done-$1"; }; }
fingerprint() { (cd "$here/$1" && find . -type f -print0 | sort -z | xargs -0 cat | cksum | cut -d' ' -f1); }

need_packages() {
  local package missing=()
  for package; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "rig: installing with apt-get: ${missing[*]}" >&2
  apt-get update -qq
  # --no-remove: apt would otherwise replace a package of the user's that conflicts with one of these.
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-remove "${missing[@]}" >/dev/null
}

# Points suite_apt at a Debian suite. It works on a state of its own, so the host's stays as it is.
use_suite() {
  local work=$cache/apt mirror
  # shellcheck disable=SC2016 # apt expands these
  mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI) $(RELEASE)' |
    awk '!found && $2 ~ /^(bookworm|trixie|forky|stable|testing)$/ { print $1; found = 1 }')
  [[ $mirror ]] || die "found no Debian mirror among apt's sources"
  rm -rf "$work"; mkdir -p "$work/lists/partial" "$work/archives/partial"; touch "$work/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $1 main" >"$work/sources.list"
  suite_apt update
}

suite_apt() {
  local work=$cache/apt
  apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o Dir::Etc::SourceParts=/dev/null \
    -o "Dir::State::Lists=$work/lists" -o "Dir::State::status=$work/status" -o "Dir::Cache=$work" \
    -o APT::Sandbox::User=root -o Acquire::Languages=none -o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false "$@"
}

unpack_into() {
  local folder=$1 downloads=$cache/apt/downloads; shift
  mkdir -p "$folder" "$downloads"
  (cd "$downloads" && suite_apt download "$@")
  find "$downloads" -name '*.deb' -print0 | xargs -0 -P2 -I{} dpkg-deb -x {} "$folder"
  rm -r "$downloads"
}

# Usage: unpack SUITE PACKAGE...
unpack() {
  echo "rig: unpacking from Debian $1: ${*:2}" >&2
  use_suite "$1"
  unpack_into "$cache/$1" "${@:2}"
}

# Links programs of an unpacked suite into a folder. One that needs a newer C library than the host's gets the suite's.
link() {
  local root=$cache/$1 folder=$cache/$2 name program loader; shift 2
  for name; do
    program=$(find "$root" -type f -perm -u+x -name "$name" -not -path '*/share/*' -not -path '*/etc/*' -print -quit)
    [[ $program ]] || die "Debian's packages no longer hold $name"
    if [[ $(ldd "$program" 2>&1) == *'not found'* ]]; then
      loader=$(find "$root/usr/lib" -type f -name 'ld-linux*' -print -quit)
      patchelf --set-interpreter "$loader" --set-rpath "$(dirname "$loader")" "$program"
    fi
    ln -sf "$program" "$folder/$name"
  done
}

unpack_docker() {
  local tool
  unpack testing docker.io docker-cli containerd runc tini-static libc6 libseccomp2 docker-registry docker-compose docker-buildx cosign kubectl
  link testing docker-28 dockerd docker-proxy
  link testing servers containerd containerd-shim-runc-v2 ctr runc tini-static docker-registry
  link testing clients docker cosign kubectl
  link testing libexec/docker/cli-plugins docker-compose docker-buildx
  ln -sf tini-static "$cache/servers/docker-init"
  for tool in ip{,6}tables{,-save,-restore}; do ln -sf /usr/sbin/xtables-legacy-multi "$cache/servers/$tool"; done
}

unpack_old_docker() {
  unpack bookworm docker.io containerd runc
  link bookworm docker-20.10 dockerd docker-proxy containerd containerd-shim-runc-v2 runc
}

unpack_cluster() {
  unpack testing etcd-server containernetworking-plugins
  mkdir -p "$cache/cni"
  link testing servers etcd
  link testing cni bridge host-local loopback portmap
}

# Usage: compile MODULE FOLDER LINKER-FLAGS PACKAGE...
compile() {
  local module=$here/tools/$1 folder=$cache/$2 flags=$3; shift 3
  (cd "$module" && go list -m >/dev/null) ||
    die "needs Go $(sed -n 's/^go //p' "$module/go.mod") or later. \`rig up --engine 28\` compiles nothing"
  echo "rig: compiling ${*##*/}, which takes minutes the first time" >&2
  (cd "$module" && CGO_ENABLED=0 go build -trimpath -gcflags=all=-dwarf=false -ldflags "-s -w $flags" -o "$folder/" "$@")
}
pinned() { (cd "$here/tools/$1" && go list -m -f '{{.Version}}' "$2"); }

compile_engine() {
  local moby=github.com/moby/moby/v2
  # The module's own version is not Docker's. This commit lies after 29.7.2.
  compile engine docker-29 "-X $moby/dockerversion.Version=29.8.0-dev" $moby/cmd/{dockerd,docker-proxy}
}

compile_registry() { compile registry servers '' rig/referrers-registry; }

compile_helm() {
  compile kubernetes clients "-X helm.sh/helm/v4/internal/version.version=$(pinned kubernetes helm.sh/helm/v4)" helm.sh/helm/v4/cmd/helm
}

compile_kubernetes() {
  local version major minor stamp=k8s.io/component-base/version
  version=$(pinned kubernetes k8s.io/kubernetes)
  IFS=. read -r major minor _ <<<"${version#v}"
  compile kubernetes servers "-X $stamp.gitVersion=$version -X $stamp.gitMajor=$major -X $stamp.gitMinor=$minor" \
    k8s.io/kubernetes/cmd/{kube-{apiserver,controller-manager,scheduler,proxy},kubelet} ./coredns
}
