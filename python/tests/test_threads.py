"""Parallel work, the interpreter's lock, Ctrl-C and forks."""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import eyepoint
from scenes import SIZE, WIRE, K, photo, shadow, wire

EYES = [np.array([x, -3.0, 60.0]) for x in range(12)]
PAIRS = [(wire(), shadow(eye=eye, noise=0.002)) for eye in EYES]
# Only a hang takes this long.
PATIENCE = 60

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


@pytest.fixture(autouse=True)
def interruptible():
    """A background job ignores Ctrl-C, and would pass that on to the processes that it starts."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


def test_find_many_keeps_order_on_any_number_of_threads():
    reports = eyepoint.find_many(iter(PAIRS), tolerance=0.1)
    assert_allclose([report.projections[0].eye[:3] for report in reports], EYES, atol=0.05)
    assert reports == eyepoint.find_many(PAIRS, jobs=3, tolerance=0.1)
    assert reports == [eyepoint.find(*pair, tolerance=0.1) for pair in PAIRS]
    assert eyepoint.find_many([]) == []


def test_find_many_raises_or_returns_errors():
    problems = [PAIRS[0], (wire(), "absent.csv"), "example-3.json", (wire(), 1j)]
    with pytest.raises(eyepoint.FileError, match=r"problems\[1\]: image"):
        eyepoint.find_many(problems[:3])
    kinds = [type(result) for result in eyepoint.find_many(problems, errors="return")]
    assert kinds == [eyepoint.Report, eyepoint.FileError, eyepoint.Report, eyepoint.InputError]


def test_find_many_warns_once_of_each_kind():
    gapped = WIRE, np.delete(shadow(), slice(100, 130), axis=0)
    with pytest.warns(eyepoint.EyepointWarning, match=r"fit-guessed: problems\[1\] and 2 more") as caught:
        eyepoint.find_many([PAIRS[0], gapped, gapped, gapped], tolerance=1)
    assert len(caught) == 1


def test_progress_reaches_its_total_on_the_calling_thread():
    seen = []

    def note(done, total):
        seen.append((done, total, threading.current_thread()))

    eyepoint.find_many(PAIRS, progress=note)
    assert seen[-1] == (12, 12, threading.current_thread())
    eyepoint.sweep(*PAIRS[0], noise=[0.01, 0.02], trials=5, progress=note)
    assert seen[-1] == (10, 10, threading.current_thread())


@pytest.mark.parametrize("solve", [eyepoint.find, lambda *pair, **keys: eyepoint.find_many([pair], **keys)])
def test_other_threads_run_during_a_solve(solve):
    space, image, camera = eyepoint.Curve(wire()), eyepoint.Curve(photo(noise=0.2)), eyepoint.Camera(K)
    go, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    usual = sys.getswitchinterval()
    # With so long an interval, the other thread runs only if this one gives up the lock.
    sys.setswitchinterval(10 * PATIENCE)
    try:
        other.start()
        go.set()
        assert any(solve(space, image, camera=camera) and ran for _ in range(50))
    finally:
        sys.setswitchinterval(usual)
        other.join()


def python(code):
    opening = "import os, signal, threading, time, eyepoint, numpy as np; from scenes import *\n"
    words = [sys.executable, "-c", opening + code]
    done = subprocess.run(
        words, cwd=Path(__file__).parent, capture_output=True, text=True, timeout=PATIENCE, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


INTERRUPTED = """
space, image = eyepoint.Curve(wire()), eyepoint.Curve(photo(noise=0.5))
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {work}
except KeyboardInterrupt:
    print("interrupted")
def is_busy():
    start = time.process_time()
    time.sleep(0.2)
    return time.process_time() - start > 0.01
while is_busy():
    pass
print(bool(eyepoint.find(space, shadow())))
"""


@posix
@pytest.mark.parametrize(
    "work",
    [
        "eyepoint.sweep(space, image, camera=K, noise=[0.5], trials=1_000_000)",
        "eyepoint.find_many([(space, image)] * 50_000, camera=K, match='overlap', jobs=1)",
    ],
    ids=["sweep", "find_many"],
)
def test_ctrl_c_stops_work_that_would_outlast_the_test(work):
    assert python(INTERRUPTED.format(work=work)) == ["interrupted", "True"]


@posix
def test_one_search_hears_signals_while_it_runs():
    heard = []

    def handle(_, frame):
        # Signals that wait for a native call to end are handled once, not twice at that instruction.
        heard.append((frame.f_code, frame.f_lasti))
        if heard.count(heard[-1]) == 2 and frame.f_code is eyepoint.find.__code__:
            raise KeyboardInterrupt

    # Two unrelated tangles keep the search trying.
    rng, t = np.random.default_rng(0), np.linspace(0, 3, 3000)[:, None]
    space, image = (sum(40 * np.sin(k * t + rng.uniform(0, 7, width)) for k in range(1, 40)) for width in (3, 2))
    usual = signal.signal(signal.SIGALRM, handle)
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        with pytest.raises(KeyboardInterrupt):
            eyepoint.find(space, image + 500, camera=eyepoint.Camera(size=SIZE), match="overlap")
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, usual)


@posix
def test_ctrl_c_ends_the_command():
    words = [sys.executable, "-m", "eyepoint", "batch", "-"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print('{"space": "t, t^2, t^3", "image": "s, s^2"}', file=process.stdin, flush=True)
        assert "projections" in process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == -signal.SIGINT


@posix
def test_a_forked_child_can_solve_after_its_parent():
    code = """
import multiprocessing
def solve(_):
    return eyepoint.find(WIRE, photo(), camera=K), eyepoint.find_many([(WIRE, shadow())] * 2)
own = solve(0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(pool.map_async(solve, [0]).get(30) == [own])
"""
    assert python(code) == ["True"]
