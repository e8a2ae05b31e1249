FROM busybox:1
COPY index.html /www/
CMD ["httpd", "-f", "-v", "-h", "/www"]
