FROM nginx:1.30-alpine
COPY nginx.conf start.sh /app/
COPY public /app/public
USER 101:101
EXPOSE 8080
STOPSIGNAL SIGQUIT
ENTRYPOINT ["sh", "/app/start.sh"]
CMD []
