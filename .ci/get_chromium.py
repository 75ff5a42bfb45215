"""Fetch Playwright's Chromium if there is none on the PATH. Failing is fine: the browser tests then skip."""

import os
import shutil
import signal
import subprocess
import sys

TURN_SECONDS = 180
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")


def fetched() -> bool:
    command = [sys.executable, "-m", "playwright", "install", "--only-shell", "chromium"]
    # A session of its own, so that the processes that it starts can be stopped with it.
    process = subprocess.Popen(command, start_new_session=True, stderr=subprocess.DEVNULL)
    try:
        return process.wait(TURN_SECONDS) == 0
    except subprocess.TimeoutExpired:
        return False
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


if __name__ == "__main__" and not (any(map(shutil.which, PROGRAMS)) or fetched()):
    print("There is no Chromium on the PATH, and Playwright's could not be fetched: the browser tests will skip.")
