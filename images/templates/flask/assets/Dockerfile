FROM python:{{ .Parameters.python }}-slim AS dependencies
COPY requirements.txt ./
RUN python -m venv /venv && /venv/bin/pip install --no-cache-dir -r requirements.txt

FROM python:{{ .Parameters.python }}-slim
ENV PATH=/venv/bin:$PATH PYTHONUNBUFFERED=1
WORKDIR /app
COPY --from=dependencies /venv /venv
COPY . .
USER 10001:10001
EXPOSE 8080
CMD ["gunicorn"]
