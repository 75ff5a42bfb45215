"""For `python app.py` and `gunicorn app:server`."""

from mast_dashboard.web.app import create_app
from mast_dashboard.web.serve import serve

app = create_app()
server = app.server

if __name__ == "__main__":
    serve(server)
