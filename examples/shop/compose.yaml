services:
  web:
    image: nginx:1.30
    ports: ["${PORT:-8080}:80"]
    deploy:
      replicas: ${REPLICAS:-1}
  db:
    image: redis:8
    volumes: [data:/data]

volumes:
  data:
