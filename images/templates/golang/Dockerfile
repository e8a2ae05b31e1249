FROM localhost/stowage/interpolator
COPY assets .
