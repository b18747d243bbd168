"""Signals, threads, imports, the command and the manual."""

import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from conftest import ROOT, Command

from saltate import Dynamics

ENDLESS = "duration=1e11, dt=0.1, sample_every=10**11"


@pytest.mark.parametrize(
    "call",
    [
        f"model.run({ENDLESS})",
        f"model.sweep({{'a': [0, 1]}}, {ENDLESS})",
        "saltate.Simulator(model, 0.1).run(1e11, sample_every=10**11)",
    ],
)
def test_ctrl_c_stops_a_run(call: str) -> None:
    script = f"""if True:
        import os, signal, threading, saltate
        signal.signal(signal.SIGINT, signal.default_int_handler)
        model = saltate.Dynamics.from_db("SupHopf")
        threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(model.run(duration=1, dt=0.5).data.shape)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120, check=False)
    assert (done.stdout, done.stderr) == ("(2, 2, 1, 1)\n", "")


def test_other_threads_run_meanwhile() -> None:
    started, answered = threading.Event(), threading.Event()

    def progress(done: int, total: int) -> None:
        if answered.is_set():
            raise InterruptedError
        started.set()

    def answer() -> None:
        started.wait()
        answered.set()

    # With so long an interval, a thread gets the GIL only if it is given up.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        threading.Thread(target=answer).start()
        with pytest.raises(InterruptedError):
            Dynamics.from_db("SupHopf").run(duration=1e8, dt=0.1, sample_every=10**8, progress=progress)
    finally:
        sys.setswitchinterval(interval)


def test_only_numpy_is_imported() -> None:
    script = """if True:
        import sys
        before = set(sys.modules)
        from saltate import *
        Simulator("SupHopf", 0.1).run(1)
        print(*sorted({name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["numpy", "saltate"]


@pytest.mark.parametrize("line", ["run network.yaml -o -", "run gone.yaml", "run --no-such-flag", "--version"])
def test_the_command_is_the_same(command: Command, line: str) -> None:
    own = subprocess.run([sys.executable, "-m", "saltate", *line.split()], capture_output=True, text=True, check=False)
    native = command(line, check=False)
    assert (own.returncode, own.stdout, own.stderr) == (native.returncode, native.stdout, native.stderr)


def test_the_command_saves_its_checkpoint_on_ctrl_c() -> None:
    line = "-m saltate run SupHopf --duration 1e9 --dt 0.1 --sample-every 1000 --checkpoint state -o -"
    with subprocess.Popen([sys.executable, *line.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout is not None and process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"--resume state" in process.communicate(timeout=120)[1]
    assert Path("state").exists()


def test_a_slurm_script_calls_the_command_rather_than_python() -> None:
    line = "-m saltate sweep network.yaml --vary a=0:1:4 --slurm 2"
    assert re.search(
        r"^saltate='.*/saltate'$", subprocess.check_output([sys.executable, *line.split()], text=True), re.MULTILINE
    )


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_the_manual_run(page: str) -> None:
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})  # noqa: S102
