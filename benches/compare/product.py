"""Runs the eyepoint binary and measures it from outside."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BINARY = ROOT / "target" / "release" / "eyepoint"
REPEATS = 3


@dataclass
class Run:
    seconds: float
    output: str


def run(*arguments: str | Path, repeats: int = REPEATS) -> Run:
    """The quickest of a few whole processes, start-up and reading included."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run([BINARY, *arguments], capture_output=True, text=True, check=False)
        runs.append(Run(time.perf_counter() - start, done.stdout))
        if done.returncode > 1:
            raise RuntimeError(done.stderr or done.stdout[-300:])
    return min(runs, key=lambda each: each.seconds)


def peak_megabytes(*arguments: str | Path) -> float:
    """The process's own high-water mark. Its rusage would count the Python that it was forked from."""
    child = subprocess.Popen([BINARY, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    peak = 0.0
    while child.poll() is None:
        for line in Path(f"/proc/{child.pid}/status").read_text().splitlines():
            if line.startswith("VmHWM"):
                peak = int(line.split()[1]) / 1024
        time.sleep(0.001)
    return peak


def batch(problems: list[dict], repeats: int = REPEATS) -> tuple[list[dict], float]:
    """The reports, and the seconds for each problem."""
    with tempfile.NamedTemporaryFile("w", suffix=".jsonl") as file:
        file.writelines(json.dumps(problem) + os.linesep for problem in problems)
        file.flush()
        done = run("batch", file.name, "--jobs", "1", repeats=repeats)
    return [json.loads(line) for line in done.output.splitlines()], done.seconds / len(problems)


def each(problems: list[dict]) -> list[float]:
    """The seconds for each problem: what ten more copies add to a batch of one."""
    return [(11 * batch([problem] * 11)[1] - batch([problem])[1]) / 10 for problem in problems]
