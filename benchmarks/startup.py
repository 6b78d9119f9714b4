"""`vibench solve braess` against the bare import of NumPy and scipy.sparse."""

import compileall
import shutil
import subprocess
import sys
import time
from pathlib import Path

from common import banner, medians, verdict

import vibench


def command(*words: str) -> None:
    subprocess.run(words, check=True, capture_output=True)


if __name__ == "__main__":
    banner()
    compileall.compile_dir(Path(vibench.__file__).parent, quiet=1)  # as an installer does
    program = shutil.which("vibench", path=Path(sys.executable).parent) or "vibench"
    ours, bare = medians(
        lambda: command(program, "solve", "braess"),
        lambda: command(sys.executable, "-c", "import numpy, scipy.sparse"),
        rounds=15,
        clock=time.perf_counter,
    )
    verdict(f"solve braess ({ours:.2f} s) / the imports ({bare:.2f} s)", ours / bare, most=1.4)
