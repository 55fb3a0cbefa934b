"""Progress and messages, on Python's own standard error."""

import contextlib
import shutil
import sys


class Console:
    """A bar on a terminal or in a notebook, and in a log a line now and then."""

    def __init__(self, omit: str = "") -> None:
        """The text `omit` is left out of every line."""
        self._omit = omit
        self._bar_width = 0
        self.has_bar = "ipykernel" in sys.modules
        with contextlib.suppress(AttributeError, ValueError):
            self.has_bar |= sys.stderr.isatty()

    def say(self, line: str) -> None:
        self.draw_bar("")
        self._write(line.replace(self._omit, "") + "\n")

    def draw_bar(self, text: str) -> None:
        """Blanks cover the last bar, as a notebook has no code to erase a line."""
        text = text[: shutil.get_terminal_size().columns - 1]
        if text or self._bar_width:
            self._write("\r" + text.ljust(self._bar_width) + ("" if text else "\r"))
        self._bar_width = len(text)

    def _write(self, text: str) -> None:
        # A log that nobody reads any more is no reason to stop.
        with contextlib.suppress(AttributeError, OSError, ValueError):
            sys.stderr.write(text)
            sys.stderr.flush()
