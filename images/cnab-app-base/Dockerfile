ARG BASE=scratch
FROM ${BASE}
COPY rootfs/ /
COPY cnab-run /cnab/app/run
CMD ["/cnab/app/run"]
