#!/usr/bin/env bash
# Images of real servers, which every rig's registry starts with. They are built once, by the first rig that needs them.
: "${dir:?}" "${cache:?}" "${here:?}" "${state:?}" "${self:?}"

stocked_registry() { echo "$cache/registry-$(fingerprint images)"; }

need_images() {
  (
    flock 9
    if [[ ! -d $(stocked_registry) ]]; then
      unpack_trees
      on_node 1 "$self" _start 1 image_builds
      rm -rf "$cache/trees"
    fi
  ) 9>"$cache/lock"
  stock_registry
}

# A running rig gets the images that it lacks, and keeps those that it has.
stock_registry() {
  local from to=$state/registry/docker/registry/v2 image
  from=$(stocked_registry)/docker/registry/v2
  mkdir -p "$to/repositories/rig"
  for image in "$from"/repositories/rig/*; do
    [[ ! -d $to/repositories/rig/${image##*/} ]] || continue
    tar -C "$from" -c blobs "repositories/rig/${image##*/}" | tar -C "$to" -x --skip-old-files
  done
}

unpack_trees() {
  local trees=$cache/trees image
  echo "rig: unpacking nginx, PostgreSQL, MariaDB, Redis and Flask for its images" >&2
  rm -rf "$trees"
  need_packages python3-pip
  use_suite trixie
  unpack_tree debian base-files base-passwd bash busybox coreutils dash findutils grep libc-bin mawk sed util-linux
  unpack_tree nginx nginx
  unpack_tree postgres postgresql
  unpack_tree mariadb mariadb-server-core mariadb-client-core
  unpack_tree redis redis-server
  unpack_tree flask python3
  /usr/bin/python3 -m pip install --quiet --root-user-action ignore --no-compile --only-binary :all: --python-version 3.13 \
    --target "$trees/flask/opt/python" --requirement "$here/images/flask/requirements.txt"
  for image in "$trees"/*; do rm -rf "$image"/usr/share/{doc,info,locale,man} "$image"/usr/lib/postgresql/*/lib/bitcode; done
}

# The packages with what they depend on, less what the tree `debian` has and what only a host or a JIT needs.
unpack_tree() {
  local tree=$cache/trees/$1 packages; shift
  packages=$(suite_apt install --simulate --no-install-recommends -o quiet=1 "$@" | awk '$1 == "Inst" { print $2 }' |
    grep -vE '^(lib)?(perl|llvm|z3|systemd-|debconf|dpkg|locales|postgresql-(client-)?common)' | sort)
  [[ -f $cache/trees/.base ]] || { mkdir -p "$cache/trees"; touch "$cache/trees/.base"; }
  # shellcheck disable=SC2046 # one word for each package
  unpack_into "$tree" $(comm -23 - "$cache/trees/.base" <<<"$packages")
  [[ -s $cache/trees/.base ]] || echo "$packages" >"$cache/trees/.base"
}

start_image_builds() {
  local image stock=$cache/registry-new
  rm -rf "$stock"
  serve_registry stock "$stock" 127.0.0.1:5001
  for image in nginx postgres mariadb redis flask; do
    docker build --progress plain --provenance=false --build-context "trees=$cache/trees" --target $image \
      --output "type=image,name=127.0.0.1:5001/rig/$image:1,push=true" "$here/images" 2>"$dir/images.log" ||
      die "the image $image did not build: see $dir/images.log"
    docker image rm "127.0.0.1:5001/rig/$image:1" >/dev/null
  done
  docker builder prune --all --force >/dev/null
  pkill -f "serve $state/stock.yml"
  mv "$stock" "$(stocked_registry)"
}
