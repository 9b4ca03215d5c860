"""Running one command, and measuring what it used."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Usage:
    """Seconds and bytes. A child starts with its parent's peak memory, so that is never less than this script's."""

    cpu: float
    wall: float
    memory: int


@dataclass(frozen=True)
class Finished:
    usage: Usage
    status: int | None
    """None if it was killed at the time limit."""
    output: str
    errors: str


def run(command: Sequence[str | Path], limit: float, variables: dict[str, str] | None = None) -> Finished:
    """Runs `command` for at most `limit` seconds of wall time, with further environment `variables`."""
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        started = time.perf_counter()
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            start_new_session=True,
            env=os.environ | (variables or {}),
        )
        expired = threading.Event()

        def stop() -> None:
            expired.set()
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)

        timer = threading.Timer(limit, stop)
        timer.start()
        try:
            _, status, used = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            stop()
            raise
        finally:
            timer.cancel()
        wall = time.perf_counter() - started
        child.returncode = os.waitstatus_to_exitcode(status)
        memory = used.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        output.seek(0)
        errors.seek(0)
        return Finished(
            Usage(used.ru_utime + used.ru_stime, wall, memory),
            None if expired.is_set() else child.returncode,
            output.read().decode(errors="replace"),
            errors.read().decode(errors="replace"),
        )
