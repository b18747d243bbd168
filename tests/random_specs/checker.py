"""Compares saltate with the simulator, and with itself: on other back ends and threads, across a resume, at a point
of a sweep, and a gradient with finite differences. The simulator's noise is read from a run without drift."""

import json
import subprocess
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
from expressions import PIPELINES
from generator import Case, Generator
from simulator import ROUNDING, Simulator, noisy_states

TIMEOUT_S = 120


class Mismatch(Exception):
    pass


def error_of(done: subprocess.CompletedProcess) -> str:
    return " ".join(done.stderr[done.stderr.find("error") :].split())[:300]


class Checker:
    def __init__(self, binary: str, folder: Path, case: Case, choices: Generator, counts: Counter):
        self.binary, self.folder, self.case, self.choices, self.counts = binary, folder, case, choices, counts
        self.is_calm = False  # Whether rounding stays small throughout the run.
        for name, array in case.files.items():
            np.save(folder / name, array)

    def call(self, command: str, spec: dict, output: str, *flags) -> subprocess.CompletedProcess:
        name = Path(output).stem + ".yaml"
        (self.folder / name).write_text(json.dumps(spec))
        words = [command, name, "-o", output, "--quiet", *map(str, flags)]
        with open(self.folder / "commands.txt", "a") as log:
            print("saltate", *words, file=log)
        done = subprocess.run(
            [self.binary, *words], cwd=self.folder, capture_output=True, text=True, timeout=TIMEOUT_S, check=False
        )
        if done.returncode not in (0, 1) or "panicked" in done.stderr:
            raise Mismatch(f"{output}: crashed: {done.stderr[-300:]}")
        return done

    def results(self, command: str, spec: dict, name: str, *flags) -> dict[str, np.ndarray]:
        done = self.call(command, spec, name + ".npz", *flags)
        if done.returncode:
            raise Mismatch(f"{name}: {error_of(done)}")
        with np.load(self.folder / f"{name}.npz") as arrays:
            return {key: arrays[key] for key in arrays if key in ("data", "time") or key.startswith("obs.")}

    def run(self, name: str, *flags) -> dict[str, np.ndarray]:
        return self.results("run", self.case.spec, name, *self.case.flags, *flags)

    def noise(self) -> dict[str, np.ndarray]:
        case, dynamics = self.case, self.case.spec["dynamics"]
        if not (noisy := noisy_states(dynamics)):
            return {}
        still = {"equation": "0", "initial_value": 0, "noise": {"parameters": {"sigma": 1}}}
        states = {name: still | {"equation_order": 1 + (name != target)} for name, target in noisy.items()}
        spec = {
            "dynamics": {
                "state_variables": states,
                "number_of_modes": dynamics["number_of_modes"],
                "output": list(noisy.values()),
            },
            "network": {"number_of_nodes": len(case.weights)},
            "integration": {"method": "euler", "step_size": 1, "duration": case.warm + case.steps},
        }
        walks = self.results("run", spec, "noise", "--trials", max(case.trials, 2))["data"][: case.trials]
        draws = np.diff(walks, axis=1, prepend=0).transpose(2, 1, 3, 0, 4)
        return dict(zip(noisy, draws[:, :, :, None], strict=True))

    def close(self, what: str, got: np.ndarray, copies: np.ndarray, spread: np.ndarray) -> None:
        want = copies[0]
        if got.shape != want.shape:
            raise Mismatch(f"{what}: shape {got.shape}, expected {want.shape}")
        floor = 200 * ROUNDING[self.case.precision] * (1 + np.abs(want))
        if (wrong := ~(np.abs(got - want) <= 100 * spread + floor)).any():
            at = tuple(map(int, np.argwhere(wrong)[0])) if wrong.ndim else ()
            raise Mismatch(f"{what}{list(at)} is {got[at]}, expected {want[at]}")

    def same(self, what: str, got: dict, want: dict) -> None:
        for key, array in want.items():
            if key not in got or got[key].shape != array.shape:
                raise Mismatch(f"{what}: `{key}` is missing or has another shape")
            if not np.array_equal(got[key], array, equal_nan=True):
                raise Mismatch(f"{what}: `{key}` differs by {np.abs(got[key] - array).max():.3g}")
        self.counts[what.split()[0]] += 1

    def against_simulator(self) -> dict | None:
        """saltate's results, unless the run diverges."""
        case, spec = self.case, self.case.spec
        outputs, observations = spec["dynamics"]["output"], spec["observations"]
        names = {
            *outputs,
            *spec["dynamics"]["state_variables"],
            *(entry["source"][0] for entry in observations.values()),
        }
        rows = Simulator(case, self.noise()).run(names)
        if not all((np.abs(row) < 1e6).all() for row in rows.values()):
            self.call("run", spec, "plain.npz", *case.flags)
            self.counts["divergent"] += 1
            return None
        # The largest disagreement among the copies up to each step.
        spread = np.maximum.accumulate(np.max([np.ptp(row, 2).max((1, 2, 3)) for row in rows.values()], 0))
        self.is_calm = spread[-1] < 1e4 * ROUNDING[case.precision]
        got, first = self.run("plain"), case.warm + case.cut
        kept = first + case.stride * np.arange((case.steps - case.cut) // case.stride)
        by_trial = np.s_[...] if case.trials > 1 else np.newaxis
        self.close("time", got["time"], (kept[None] + 1) * case.dt, 0)
        data = np.stack([rows[name][kept] for name in outputs], 1).transpose(3, 4, 0, 1, 2, 5)
        self.close("data", got["data"][by_trial], data, spread[kept, None, None, None])
        for name, entry in observations.items():
            signals = rows[entry["source"][0]][first:, None].transpose(3, 4, 0, 1, 2, 5)
            signals = signals if signals.shape[-1] > 1 else signals[..., 0]
            pipeline = PIPELINES[entry["pipeline"][0]["equation"]]
            copies = np.array([[pipeline(trial) for trial in copy] for copy in signals])
            self.close(f"obs.{name}", got[f"obs.{name}"][by_trial], copies, max(spread[-1], np.ptp(copies, 0).max()))
        self.counts["simulator" if self.is_calm else "simulator (sensitive)"] += 1
        return got

    def back_ends(self, plain: dict) -> None:
        for backend in self.choices.sample(["cranelift", "interp"] + ["avx2"] * has_avx2(), 2):
            threads = self.choices.choice([1, 2, 3])
            self.same(f"backend {backend}", self.run("backend", "--backend", backend, "--threads", threads), plain)

    def resume(self, plain: dict) -> None:
        case = self.case
        least = case.cut + max(case.stride, 4)
        if case.steps - case.stride <= least:
            return
        split = self.choices.randrange(least, case.steps - case.stride)
        first = self.run("first", "--duration", split * case.dt, "--checkpoint", "state.ckpt")
        second = self.run("second", "--duration", (case.steps - split) * case.dt, "--resume", "state.ckpt")
        second["time"] = np.concatenate([first["time"], second["time"]])
        second["data"] = np.concatenate([first["data"], second["data"]], axis=int(case.trials > 1))
        self.same(f"resume after {split} steps", second, plain)

    def paths(self) -> list[str]:
        spec = self.case.spec
        paths = ["Random.k", "Random.p", "Random.q", "initial_value.v"]
        for name, entry in (spec["network"].get("coupling", {}) | spec["events"]).items():
            paths += [f"{name}.{key}" for key in entry.get("parameters", {})]
        return paths + [f"{name}.noise.sigma" for name in noisy_states(spec["dynamics"])]

    def sweep(self) -> None:
        paths = self.choices.sample([*self.paths(), "Random.z", "network.conduction_speed"], 2)
        axes = {path: self.choices.numbers(self.choices.choice([2, 3])) for path in paths}
        for path in axes.keys() - {"network.conduction_speed"}:
            axes[path][0] = self.choices.choice([0, 1, axes[path][0]]) if path != "Random.k" else 1
        space = {path: {"explored_values": values} for path, values in axes.items()}
        spec = self.case.spec | {"explorations": {"grid": {"space": space}}}
        swept = self.results("sweep", spec, "sweep", *self.case.flags)
        at = tuple(self.choices.randrange(len(values)) for values in axes.values())
        sets = [f"--set={path}={axes[path][index]}" for path, index in zip(paths, at, strict=True)]
        point = {key: array if key.endswith("time") else array[at] for key, array in swept.items()}
        if np.isfinite(point["data"]).all():
            self.same(f"sweep {' '.join(sets)}", point, self.run("point", *sets))

    def gradient(self) -> None:
        """One step of plain descent tells the gradient; a sweep gives the loss on both sides."""
        case, path, start = self.case, self.choices.choice(self.paths()), self.choices.number(0.5, 1)
        source = self.choices.choice(case.spec["dynamics"]["output"])
        spec = case.spec | {"observations": {"cost": {"source": [source], "pipeline": [{"equation": "mean(sin(X))"}]}}}
        flags, rate, h = ["--trials", case.trials, "--transient", case.cut * case.dt], 1e-4, 1e-6
        space = {path: {"explored_values": [start + k * h for k in (-2, -1, 0, 1, 2)]}}
        around = spec | {"explorations": {"around": {"space": space, "record": ["cost"], "average": "trials"}}}
        losses = self.results("sweep", around, "around", *flags)["obs.cost"].ravel()
        slopes = np.diff(losses) / h
        if not np.ptp(slopes) < 1e-4 * (1e-2 + np.abs(slopes).max()):
            return
        stage = {
            "loss": {"equation": "cost", "arguments": {"cost": {"value": "observations.cost.data"}}},
            "free_parameters": [{"parameter": path, "domain": {"lo": 0, "hi": 2}}],
            "algorithm": "sgd",
            "learning_rate": rate,
            "max_iterations": 1,
        }
        done = self.call(
            "fit", spec | {"optimizations": {"descent": stage}}, "fit.json", *flags, f"--set={path}={start}"
        )
        if done.returncode and "cmaes" in done.stderr:
            self.counts["gradient refused"] += 1
            return
        if done.returncode:
            raise Mismatch(f"fit of {path}: {error_of(done)}")
        fitted = json.loads((self.folder / "fit.json").read_text())["parameters"][path]
        if np.ndim(fitted) == 0:
            got, want = (start - fitted) / rate, slopes[1:3].mean()
            if not abs(got - want) <= 1e-7 + 1e-5 * abs(want):
                raise Mismatch(f"gradient by {path} is {got}, and by finite differences {want}")
            self.counts["gradient"] += 1

    def check(self) -> None:
        if (plain := self.against_simulator()) is None:
            return
        self.back_ends(plain)
        self.resume(plain)
        self.sweep()
        if self.is_calm and self.case.precision == "f64":
            self.gradient()


@cache
def has_avx2() -> bool:
    cpu = Path("/proc/cpuinfo")
    return cpu.exists() and "avx2" in cpu.read_text()
