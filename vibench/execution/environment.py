"""The machine and the libraries, as a results file records them."""

import os
import platform
import subprocess
from contextlib import suppress
from datetime import datetime, timezone
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy

import vibench
from vibench.core import blas


@cache
def cpu() -> str:
    with suppress(OSError, subprocess.SubprocessError):
        if platform.system() == "Darwin":
            command = ["sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        for line in Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def hardware() -> dict[str, str]:
    return {"host": platform.node(), "cpu": cpu()}


def describe(blas_threads: int) -> dict[str, Any]:
    with blas.threads(blas_threads):
        libraries = blas.libraries()
    return {
        "vibench": vibench.__version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "platform": f"{platform.system()} {platform.machine()}",
        **hardware(),
        "cores": os.cpu_count(),
        "blas": libraries,
        "blas_threads": blas_threads,
        "date": datetime.now(timezone.utc).isoformat(timespec="seconds"),
    }
