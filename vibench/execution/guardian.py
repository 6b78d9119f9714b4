"""A small process that ends a worker when the command is gone, however that ended.

A thread in the worker could not: compiled code that holds the GIL would starve it. This file runs
as a script, on the standard library alone.
"""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

PID = "pid"


def end_worker(folder: Path) -> None:
    """A worker leads its own process group, so this also ends whatever a plug-in started."""
    with suppress(OSError, ValueError):
        pid = int((folder / PID).read_bytes())
        (folder / PID).unlink()
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
        else:
            os.killpg(pid, signal.SIGKILL)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdin.read()  # the command holds the other end
    with suppress(OSError):
        # A worker that is still starting then finds no folder, and ends by itself.
        moved = Path(sys.argv[1]).rename(f"{sys.argv[1]}-ended")
        end_worker(moved)
        shutil.rmtree(moved, ignore_errors=True)
    end_worker(Path(sys.argv[1]))  # Windows cannot rename a folder that has an open file
