FROM node:{{ .Parameters.node }}-alpine AS build
WORKDIR /app
COPY package*.json ./
RUN if [ -f package-lock.json ]; then npm ci; else npm install; fi
COPY . .
RUN npm run build

FROM nginx:1.30-alpine
COPY nginx.conf start.sh /app/
COPY --from=build /app/dist /app/dist
USER 101:101
EXPOSE 8080
STOPSIGNAL SIGQUIT
ENTRYPOINT ["sh", "/app/start.sh"]
CMD []
