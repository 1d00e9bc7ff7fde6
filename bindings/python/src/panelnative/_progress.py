import os
import sys
import time

QUIET_SECONDS = 1.0


class ProgressLine:
    """One line on a terminal, for calls that turn out long. PANELNATIVE_PROGRESS=0 or 1 overrides the guess."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._shown = ""

    def update(self, stage: str, done: float) -> None:
        text = f"{stage}: {done:.0%}"
        if stage and text != self._shown and time.monotonic() - self._started > QUIET_SECONDS and _wanted():
            self._write(text)

    def clear(self) -> None:
        if self._shown:
            self._write("")

    def _write(self, text: str) -> None:
        print(f"\r{text:<{len(self._shown)}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self._shown = text


def _wanted() -> bool:
    setting = os.environ.get("PANELNATIVE_PROGRESS")
    return sys.stderr is not None and (setting != "0" if setting else sys.stderr.isatty() or "ipykernel" in sys.modules)
