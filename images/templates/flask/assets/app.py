from flask import Flask

from stores import ask_stores

app = Flask(__name__)


@app.get("/healthz")
def health():
    return {"status": "ok"}


@app.get("/")
@app.get("/api")
def greet():
    try:
        return {"message": "Hello from Flask", **ask_stores()}
    except Exception:
        app.logger.exception("A store did not answer")
        return {"error": "a store did not answer"}, 503
