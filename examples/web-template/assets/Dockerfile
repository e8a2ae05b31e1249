FROM {{ .Parameters.base }}
COPY index.html /www/
ENTRYPOINT ["httpd", "-f", "-p", "8080", "-h", "/www"]
