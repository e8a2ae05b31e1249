FROM rig/busybox:1
COPY witness /bin/
RUN printf '%s\n' root:x:0:0::/root:/bin/sh app:x:1000:1000::/srv:/bin/sh other:x:1001:1002::/tmp:/bin/sh >/etc/passwd \
  && printf '%s\n' root:x:0: app:x:1000: staff:x:1002: >/etc/group \
  && mkdir -p /journal /srv/work /srv/seeded/inner /srv/scratch /mnt/hidden && chmod 777 /journal && touch /journal/log && chmod 666 /journal/log \
  && echo seed >/srv/seeded/inner/seed && echo scratch >/srv/scratch/seed && echo hidden >/mnt/hidden/file \
  && chown -R app:app /srv
ENV FROM_IMAGE=1 T_A=image
WORKDIR /srv
ARG IMAGE_USER
USER $IMAGE_USER
ENTRYPOINT ["witness", "from-image"]
CMD ["default", "arguments"]
