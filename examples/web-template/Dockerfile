ARG REGISTRY=localhost/stowage
FROM ${REGISTRY}/interpolator
COPY assets .
