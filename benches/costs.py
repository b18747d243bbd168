#!/usr/bin/env python3
"""What saltate's features cost, each beside a run without it. docs/performance.md has the figures.

usage: costs.py BINARY [scaling] [input] [observations] [start] [sweep] [backends [MODEL.yaml ...]]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
DT = 0.1


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


class Bench:
    def __init__(self, binary: str, folder: Path, models: list[Path]) -> None:
        self.binary, self.folder, self.models = binary, folder, models

    def once(self, spec: str, flags: tuple[object, ...], command: str = "run") -> Cost:
        """The whole process, from its start to the written file."""
        path, out = self.folder / "spec.yaml", self.folder / "out.npz"
        path.write_text(spec)
        out.unlink(missing_ok=True)
        start = time.perf_counter()
        process = subprocess.Popen([self.binary, command, path, "-q", "-o", out, *map(str, flags)])
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit("saltate failed")
        return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)

    def steps(self, spec: str, steps: int, *flags: object, threads: int = 1, repeats: int = 3) -> Cost:
        flags = ("--duration", steps * DT, "--sample-every", steps, "--threads", threads, *flags)
        return min(self.once(spec, flags) for _ in range(repeats))

    def scaling(self) -> None:
        print("nodes  ns/connection  MiB  gain of two threads")
        for nodes in (100, 1_000, 10_000, 100_000):
            spec = workload("sparse998").replace("n: 998, k: 36, size: 190, scale: 12", f"n: {nodes}, k: 30")
            steps = max(1024, 20_000_000 // nodes)
            # The difference of two lengths leaves out the making of the network.
            short, long, short_two, long_two = (
                self.steps(spec, count, threads=threads, repeats=2)
                for threads in (1, 2)
                for count in (128, 128 + steps)
            )
            one, two = long.seconds - short.seconds, long_two.seconds - short_two.seconds
            print(f"{nodes:6} {one / steps / nodes / 30 * 1e9:9.3f} {long.mebibytes:8.0f} {one / two:8.2f}")

    def input(self) -> None:
        pulse = "events: {tap: {iri: 'tvbo:Gaussian', target_variable: y4, nodes: [3, 17, 40]}}\n"
        plain, driven = (self.steps(workload("jr84") + extra, 300_000, repeats=5) for extra in ("", pulse))
        print(f"jr84 with a Gaussian pulse keeps {plain.seconds / driven.seconds:.0%} of its speed")

    def observations(self) -> None:
        observed = workload("rww84") + (
            "observations:\n  bold: {source: [S], iri: 'tvbo:BOLD_TVB'}\n  fc: {source: [bold], iri: 'tvbo:FC'}\n"
        )
        minute = self.steps(observed, 600_000, "--record", "none")
        pairs = [
            [self.steps(spec, 6_000_000, "--record", "none", repeats=1) for spec in (workload("rww84"), observed)]
            for _ in range(2)
        ]
        plain, ten = map(min, zip(*pairs, strict=True))
        print(f"rww84, ten minutes: {plain.seconds:.2f} s, and {ten.seconds:.2f} s with BOLD and FC")
        print(f"memory with them: {minute.mebibytes:.1f} MiB for one minute, {ten.mebibytes:.1f} MiB for ten")

    def start(self) -> None:
        spec = (
            "state_variables: {x: {equation: v, initial_value: 1}, v: {equation: -x - 0.1*v, initial_value: 0}}\n"
            "derived_variables: {energy: {equation: (v**2 + x**2)/2}}\noutput: [x, v, energy]\n"
        )
        seconds = statistics.median(self.once(spec, ()).seconds for _ in range(21))
        print(f"a damped oscillator, 81,920 rows: {seconds * 1e3:.1f} ms")

    def sweep(self) -> None:
        points = min(self.once(workload("sweep-node"), ("--threads", 1), "sweep") for _ in range(3)).seconds / 10_000
        node = self.steps(workload("population"), 10_000).seconds / 4096
        print(f"a point of one node costs {points / node:.2f} times a node of the population")
        flags = ("--vary", "SigmoidalJansenRit.a=0:20:64", "--precision", "f32", "--sample-every", 10_000, "--threads")
        one, two = (min(self.once(workload("jr84"), (*flags, n), "sweep") for _ in range(5)) for n in (1, 2))
        print(f"two threads gain {one.seconds / two.seconds:.2f} on 64 points of jr84")

    def backends(self) -> None:
        gains: dict[str, list[tuple[float, str]]] = {"avx2": [], "auto": []}
        compiles = []
        for model in self.models or sorted((ROOT / "models/dynamics").glob("*.yaml")):
            path = self.folder / "many.yaml"
            path.write_text(
                f"dynamics: !include {json.dumps(str(model.resolve()))}\n"
                "network: {number_of_nodes: 1024}\nintegration: {method: heun, step_size: 1.0e-5}\n"
            )
            done = subprocess.run([self.binary, "bench", path, "--json"], capture_output=True, check=False)
            if done.returncode != 0:
                print(f"{model.stem} left out: {done.stderr.decode().splitlines()[0]}")
                continue
            for result in json.loads(done.stdout)["results"]:
                gains.get(result["backend"], []).append((result["gain_over_cranelift"], model.stem))
                compiles.append((result["compile_ms"], model.stem))
        for backend, found in gains.items():
            if found:
                median, (worst, name) = statistics.median(gain for gain, _ in found), min(found)
                print(f"{backend} over Cranelift, {len(found)} models: median {median:.2f}, worst {worst:.2f} ({name})")
        print("longest compile: {:.1f} ms ({})".format(*max(compiles)))


def workload(name: str) -> str:
    return (ROOT / "benches/workloads" / f"{name}.yaml").read_text()


def main(arguments: list[str]) -> None:
    if not arguments:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(arguments[0], Path(folder), [Path(word) for word in arguments if word.endswith(".yaml")])
        parts: list[Callable[[], None]] = [
            bench.start,
            bench.input,
            bench.observations,
            bench.sweep,
            bench.scaling,
            bench.backends,
        ]
        for part in [part for part in parts if part.__name__ in arguments] or parts:
            part()


if __name__ == "__main__":
    main(sys.argv[1:])
