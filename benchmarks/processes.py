"""Timing a whole process, with its peak memory."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Process:
    output: str
    seconds: float
    megabytes: float
    finished: bool  # False if it was killed at the timeout


def run(
    command: Sequence[object], timeout: float, environment: Mapping[str, str] | None = None, success: int = 0
) -> Process:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started, variables = time.perf_counter(), os.environ | dict(environment or {})
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=errors, env=variables)
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, os.waitstatus_to_exitcode(status)
        timer.cancel()
        output.seek(0)
        errors.seek(0)
        if process.returncode != success and seconds < timeout:
            raise RuntimeError(f"{command} failed: {errors.read()}")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Process(output.read(), seconds, megabytes, process.returncode == success)


def solve(
    arguments: Sequence[object], limit: float, environment: Mapping[str, str] | None = None
) -> tuple[dict[str, Any], Process]:
    """Run `bigame solve`, and return its JSON and its process."""
    command = [sys.executable, "-m", "bigame", "solve", *arguments, "--json", "--time-limit", limit]
    process = run(command, limit + 120, environment)
    return json.loads(process.output), process
