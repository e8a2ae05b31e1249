ARG BASE=scratch
FROM ${BASE}
COPY rootfs/ /
COPY interpolator /interpolator
# Gathers in /portable all that /interpolator needs on another base image: Node if it is a script, and the libraries
# that the loader lists. They go beside libc, where the loader looks without a cache.
RUN set -e; mkdir -p /portable/node /portable/glibc; program=/interpolator; \
    if [ -L /opt/stowage/node ]; then \
      program=/opt/stowage/node; \
      [ -e $program ] || { mkdir -p /portable/node/opt/stowage; cp -L /usr/local/bin/node /portable/node$program; }; \
    fi; \
    listed=$(LD_TRACE_LOADED_OBJECTS=1 $program); \
    for word in $listed; do case $word in */libc.so.6) home=${word%/*} ;; esac; done; \
    for word in $listed; do case $word in \
      /*/ld-*) mkdir -p /portable/glibc${word%/*}; cp -L $word /portable/glibc$word ;; \
      /*) mkdir -p /portable/glibc$home; cp -L $word /portable/glibc$home/ ;; \
    esac; done
WORKDIR /project
WORKDIR /assets
# No CMD, or one that starts with a flag, runs the interpolator; later flags win. Any other CMD runs as it is.
ENTRYPOINT ["/bin/sh", "-c", "case \"${1:--}\" in -*) set -- /interpolator -source /assets -destination /project \"$@\" ;; esac; exec \"$@\"", "entrypoint"]
