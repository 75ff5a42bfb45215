"""For `gunicorn app:server`, and for `python app.py`, which is `mast serve` and takes its flags."""

import sys

from mast_dashboard.cli import main
from mast_dashboard.web.app import create_app

if __name__ == "__main__":
    sys.exit(main(["serve", *sys.argv[1:]]))

app = create_app()
server = app.server
