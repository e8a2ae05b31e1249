FROM localhost/stowage/interpolator
COPY assets .
CMD ["-skip-template", "*.jsx"]
