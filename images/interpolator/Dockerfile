ARG BASE=scratch
FROM ${BASE}
COPY rootfs/ /
COPY interpolator /interpolator
WORKDIR /project
WORKDIR /assets
# No CMD, or one that starts with a flag, runs the interpolator; later flags win. Any other CMD runs as it is.
ENTRYPOINT ["/bin/sh", "-c", "case \"${1:--}\" in -*) set -- /interpolator -source /assets -destination /project \"$@\" ;; esac; exec \"$@\"", "entrypoint"]
