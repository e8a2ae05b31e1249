FROM {{ .Parameters.base }}
COPY serve.sh /serve.sh
CMD ["sh", "/serve.sh"]
