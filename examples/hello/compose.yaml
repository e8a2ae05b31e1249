services:
  web:
    build: .
    ports: ["${PORT:-8080}:80"]
    init: true
