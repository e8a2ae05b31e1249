FROM node:{{ .Parameters.node }}-alpine AS dependencies
WORKDIR /app
COPY package*.json ./
RUN if [ -f package-lock.json ]; then npm ci --omit=dev; else npm install --omit=dev; fi

FROM node:{{ .Parameters.node }}-alpine
ENV NODE_ENV=production
WORKDIR /app
COPY --from=dependencies /app ./
COPY src ./src
USER 1000:1000
EXPOSE 3000
CMD ["node", "src/server.js"]
