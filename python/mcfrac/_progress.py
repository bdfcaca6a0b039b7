"""One line of progress for a long call, in a notebook or on a terminal."""

import sys
import threading
import time

DELAY = 1.0
INTERVAL = 0.5


class Progress:
    """The line of one call, which is wiped when the call ends."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.due = self.start + DELAY
        self.width = 0
        watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self.wanted = watched and threading.current_thread() is threading.main_thread()

    def show(self, done: int) -> None:
        now = time.monotonic()
        if self.wanted and now >= self.due:
            line = f"mcfrac: {done:,} steps in {now - self.start:.0f} s"
            self.due, self.width = now + INTERVAL, max(self.width, len(line))
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self.width:
            print(f"\r{' ' * self.width}\r", end="", file=sys.stderr, flush=True)
