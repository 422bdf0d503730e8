"""How a check fails, and how long it waits before it does."""

import time

PATIENCE = 30  # seconds; reached only by a check that fails
POLL_INTERVAL = 0.03


class Failure(Exception):
    def __init__(self, check, text):
        super().__init__(f"{check}: {text}")
        self.check = check


def require(condition, check, text):
    if not condition:
        raise Failure(check, text)


def eventually(attempt, patience=None):
    """The result of the first attempt that raises no Failure."""
    deadline = time.monotonic() + (patience or PATIENCE)
    while True:
        is_last = time.monotonic() > deadline  # before the attempt, in case this process stalls
        try:
            return attempt()
        except Failure as failure:
            if is_last or failure.check == "daemons":
                raise
        time.sleep(POLL_INTERVAL)
