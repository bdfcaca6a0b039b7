"""One line of progress for a long call, in a notebook or on a terminal."""

import sys
import threading
import time
from typing import Any

DELAY = 1.0
INTERVAL = 0.5


def _notebook() -> Any:
    """IPython's display module, if a notebook's kernel is running."""
    ipython = sys.modules.get("IPython")
    running = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return sys.modules.get("IPython.display") if running else None


class Progress:
    """The line of one call, which is wiped when the call ends."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.due = self.start + DELAY
        self.width = 0
        self.notebook = _notebook()
        self.output: Any = None
        watched = self.notebook is not None or (sys.stderr is not None and sys.stderr.isatty())
        self.wanted = watched and threading.current_thread() is threading.main_thread()

    def show(self, done: int) -> None:
        now = time.monotonic()
        if self.wanted and now >= self.due:
            self.due = now + INTERVAL
            self._replace(f"mcfrac: {done:,} steps in {now - self.start:.0f} s")

    def close(self) -> None:
        if self.width:
            self._replace("")

    def _replace(self, line: str) -> None:
        """A notebook would keep every line that is printed, so there one output is updated in place."""
        self.width = max(self.width, len(line))
        if self.notebook is None:
            print(f"\r{line:{self.width}}\r", end="", file=sys.stderr, flush=True)
        elif self.output is None:
            self.output = self.notebook.display({"text/plain": line}, raw=True, display_id=True)
        else:
            self.output.update({"text/plain": line}, raw=True)
