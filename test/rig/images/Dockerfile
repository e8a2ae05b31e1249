# Real servers from Debian's packages, set up as their official images are. The build context `trees` holds the
# unpacked packages; no maintainer script has run there, so users and links are made here.
FROM scratch AS debian
COPY --from=trees debian /
ENV PATH=/usr/local/bin:/usr/sbin:/usr/bin LANG=C.UTF-8
RUN cp /usr/share/base-passwd/passwd.master /etc/passwd && cp /usr/share/base-passwd/group.master /etc/group \
  && ln -s mawk /usr/bin/awk && ln -s busybox /usr/bin/wget && ln -s busybox /usr/bin/nc && ln -s busybox /usr/bin/ps \
  && rmdir /var/run && ln -s /run /var/run

FROM debian AS nginx
COPY --from=trees nginx /
COPY nginx/nginx.conf /etc/nginx/
COPY nginx/default.conf /etc/nginx/conf.d/
RUN echo nginx:x:101:101::/nonexistent:/bin/false >>/etc/passwd && echo nginx:x:101: >>/etc/group
EXPOSE 80
STOPSIGNAL SIGQUIT
CMD ["nginx", "-g", "daemon off;"]

FROM debian AS postgres
COPY --from=trees postgres /
COPY postgres/entrypoint /usr/local/bin/
ENV PGDATA=/var/lib/postgresql/data
RUN echo postgres:x:999:999::/var/lib/postgresql:/bin/sh >>/etc/passwd && echo postgres:x:999: >>/etc/group \
  && ln -s /usr/lib/postgresql/*/bin/* /usr/local/bin/ && install -d -o postgres -g postgres -m 1777 /run/postgresql "$PGDATA"
VOLUME /var/lib/postgresql/data
EXPOSE 5432
STOPSIGNAL SIGINT
ENTRYPOINT ["entrypoint"]
CMD ["postgres"]

FROM debian AS mariadb
COPY --from=trees mariadb /
COPY mariadb/entrypoint mariadb/healthcheck.sh /usr/local/bin/
COPY mariadb/my.cnf /etc/mysql/
RUN echo mysql:x:999:999::/var/lib/mysql:/bin/sh >>/etc/passwd && echo mysql:x:999: >>/etc/group \
  && install -d -o mysql -g mysql /var/lib/mysql && install -d -o mysql -g mysql -m 1777 /run/mysqld \
  && mkdir /docker-entrypoint-initdb.d
VOLUME /var/lib/mysql
EXPOSE 3306
ENTRYPOINT ["entrypoint"]
CMD ["mariadbd"]

FROM debian AS redis
COPY --from=trees redis /
COPY redis/entrypoint /usr/local/bin/
RUN echo redis:x:999:999::/data:/bin/false >>/etc/passwd && echo redis:x:999: >>/etc/group && install -d -o redis -g redis /data
WORKDIR /data
VOLUME /data
EXPOSE 6379
ENTRYPOINT ["entrypoint"]
CMD ["redis-server"]

FROM debian AS flask
COPY --from=trees flask /
RUN echo app:x:10001:10001::/tmp:/bin/false >>/etc/passwd && echo app:x:10001: >>/etc/group
ENV PYTHONPATH=/opt/python PYTHONUNBUFFERED=1
WORKDIR /app
USER app
EXPOSE 8000
CMD ["python3", "-m", "gunicorn", "--bind", "0.0.0.0:8000", "app:app"]
