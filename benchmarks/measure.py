"""Running the release build of hph, and measuring it."""

import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
BINARY = ROOT / "target" / "release" / "hph"
BAD_INPUT = 2
#: A dispatch is repeated for at least this long, to outweigh the noise of starting up.
LEAST_SECONDS = 0.25


class Measured(NamedTuple):
    output: str
    processor_seconds: float
    wall_seconds: float


def build() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)


def hph(*arguments: object, threads: int = 1) -> Measured:
    """Runs a command to its end. Its warnings are shown only if it fails."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
        start = time.perf_counter()
        child = subprocess.Popen(
            [BINARY, *map(str, arguments)], stdout=output, stderr=errors, env=environment
        )
        _, status, usage = os.wait4(child.pid, 0)
        wall = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if status:
            raise RuntimeError(errors.read())
        return Measured(output.read(), usage.ru_utime + usage.ru_stime, wall)


def least(*arguments: object, threads: int = 1) -> Measured:
    """The fastest of three runs."""
    return min(
        (hph(*arguments, threads=threads) for _ in range(3)), key=lambda run: run.wall_seconds
    )


def dispatch_seconds(*arguments: object) -> float:
    """Processor time for one dispatch, without starting up or reading files."""
    without, repeat = least("bench", *arguments).processor_seconds, 1
    while hph("bench", *arguments, "--repeat", repeat).processor_seconds < without + LEAST_SECONDS:
        repeat *= 3
    return (least("bench", *arguments, "--repeat", repeat).processor_seconds - without) / repeat


def peak_mb(*arguments: object, threads: int = 1, refusal: str | None = None) -> float:
    """Peak resident memory, on Linux. A child's own count would start from this process's.

    The command must succeed or, if `refusal` is given, be refused in those words.
    """
    environment = os.environ | {"RAYON_NUM_THREADS": str(threads)}
    command = ["/usr/bin/time", "--format=%M", str(BINARY), *map(str, arguments)]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    is_refused = done.returncode == BAD_INPUT and refusal is not None and refusal in done.stderr
    if not (is_refused if refusal else done.returncode == 0):
        raise RuntimeError(done.stderr)
    return int(done.stderr.split()[-1]) / 1024
