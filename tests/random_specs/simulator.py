"""A plain simulator. Its arrays are (node, copy, trial, mode).

It runs beside copies of itself that are disturbed at the level of rounding. Their spread sets the tolerance, so chaos
and thresholds give no false alarms.
"""

import math

import numpy as np
from expressions import evaluate
from generator import Case

COPIES = 4  # The first is undisturbed.
ROUNDING = {"f64": 2e-15, "f32": 4e-7}


class Scope(dict):
    """Names, of which derived ones are computed when they are first asked for."""

    def __init__(self, values: dict, definitions: dict):
        super().__init__(values)
        self.definitions = definitions

    def __missing__(self, name: str):
        self[name] = self.definitions[name](self)
        return self[name]


def by_node(value) -> np.ndarray:
    return np.reshape(np.asarray(value, float), (-1, 1, 1, 1))


def interpolate(times, values, cubic: bool, t: float):
    k = min(max(np.searchsorted(times, t) - 1, 0), len(times) - 2)
    h, u = times[k + 1] - times[k], t - times[k]
    m = (values[k + 1] - values[k]) / h
    p = (values[k] - values[k - 1]) / (times[k] - times[k - 1]) if cubic and k else m
    return by_node(values[k] + p * u + 2 * (m - p) * u**2 / h - (m - p) * u**3 / h**2)


def noisy_states(dynamics: dict) -> dict[str, str]:
    """The state that each state's noise acts on."""
    states = dynamics["state_variables"].items()
    return {name: name + "_t" * ("equation_order" in state) for name, state in states if "noise" in state}


class Simulator:
    def __init__(self, case: Case, noise: dict[str, np.ndarray]):
        self.case, self.noise, self.dt = case, noise, case.dt
        self.dynamics = dynamics = case.spec["dynamics"]
        self.states, self.couplings = dynamics["state_variables"], case.spec["network"].get("coupling", {})
        self.nodes = len(case.weights)
        self.shape = (self.nodes, COPIES, case.trials, dynamics["number_of_modes"])
        self.draws = np.random.default_rng(0)
        self.targets, self.sources = np.nonzero(case.weights)
        self.receivers, self.starts = np.unique(self.targets, return_index=True)
        sizes = by_node(np.ones(self.nodes)) * np.reshape([0] + [ROUNDING[case.precision]] * (COPIES - 1), (-1, 1, 1))
        self.errors = [1 + sizes * self.draws.uniform(-1, 1, self.shape) for _ in range(17)]
        self.disturbed = 0

        derived = dynamics["derived_parameters"] | dynamics["derived_variables"]
        self.definitions = {name: self.definition(entry["equation"]) for name, entry in derived.items()}
        body = dynamics["functions"]["f"]["equation"]
        self.definitions["f"] = lambda scope: lambda u, y: evaluate(body, {"u": u, "y": y, "k": scope["k"]})
        for name, entry in case.spec["events"].items():
            self.definitions[name] = lambda scope, entry=entry: self.input(entry, scope)

        self.values = values = {}  # States, and parameters, which events may assign.
        for name, entry in dynamics["parameters"].items():
            values[name] = np.array(entry["value"]) if name in "mM" else by_node(entry["value"]) * np.ones(self.shape)
        for name, state in self.states.items():
            values[name] = by_node(state["initial_value"]) * np.ones(self.shape)
            if "equation_order" in state:
                values[name + "_t"] = np.full(self.shape, state["derivative_initial_value"])
        for node in case.spec["network"].get("nodes", []):
            for name, entry in (node.get("parameters", {}) | node.get("state", {})).items():
                values[name][node["id"]] = entry["value"]
        for name in "kpq":
            values[name] = self.disturb(values[name])

    def definition(self, text: str):
        return lambda scope: self.disturb(evaluate(text, scope))

    def disturb(self, value):
        self.disturbed += 1
        return value * self.errors[self.disturbed % len(self.errors)]

    def scope(self, values: dict, t: float, coupled: dict) -> Scope:
        return Scope(values | coupled | {"t": t}, self.definitions)

    def gate(self, entry: dict) -> np.ndarray:
        weights = np.zeros(self.nodes)
        weights[entry.get("nodes", slice(None))] = entry.get("weights", 1)
        return by_node(weights)

    def input(self, entry: dict, scope: Scope):
        t, cubic = scope["t"], entry.get("interpolation") == "cubic"
        if "equation" in entry:
            signal = evaluate(entry["equation"]["rhs"], scope | {"b": by_node(entry["parameters"]["b"]["value"])})
        elif "times" in entry:
            signal = interpolate(entry["times"], np.array(entry["values"]), cubic, t)
        else:
            values = self.case.files[entry["dataLocation"]]
            times = entry["parameters"]["onset"]["value"] + np.arange(len(values)) / entry["sampling_rate"]
            signal = interpolate(times, values, cubic, t) * (times[0] <= t <= times[-1])
        return self.gate(entry) * signal

    def couple(self, entry: dict, history: dict, n: int):
        i, j = self.targets, self.sources
        then = np.maximum(n - self.case.delays[i, j] * entry["delayed"], 0)
        g = np.array(entry["parameters"]["g"]["value"])
        ends = {"g": lambda _: by_node(g[(i, j)[: g.ndim]])}
        for alias, name in [("x", entry["incoming_states"][0]), ("u", "u"), ("v", "v")]:
            ends[alias + "_i"] = lambda _, name=name: history[name][n, i]
            ends[alias + "_j"] = lambda _, name=name: history[name][then, j]
        terms = by_node(self.case.weights[i, j]) * evaluate(entry["pre_expression"]["rhs"], Scope({}, ends))
        gx = np.zeros(self.shape)
        gx[self.receivers] = np.add.reduceat(terms, self.starts)
        own = {"gx": self.disturb(gx), "a": by_node(entry["parameters"]["a"]["value"])}
        return evaluate(entry["post_expression"]["rhs"], own | {"u_i": history["u"][n], "v_i": history["v"][n]})

    def slopes(self, values: dict, t: float, coupled: dict) -> dict:
        scope, slopes = self.scope(values, t, coupled), {}
        for name, state in self.states.items():
            inputs = [key for key, entry in self.case.spec["events"].items() if entry.get("target_variable") == name]
            slope = sum((scope[key] for key in inputs), evaluate(state["equation"], scope))
            slopes |= {name: values[name + "_t"], name + "_t": slope} if "equation_order" in state else {name: slope}
        return slopes

    def bound(self, name: str, value, enforce: str):
        domain = self.states.get(name, {}).get("domain", {})
        if domain.get("enforce") != enforce:
            return value
        lo, hi = domain["lo"], domain["hi"]
        return np.clip(value, lo, hi) if enforce == "clamp" else lo + (value - lo) % (hi - lo)

    def integrate(self, n: int, coupled: dict) -> dict:
        x, dt, t, method = self.values, self.dt, n * self.dt, self.case.spec["integration"]["method"]
        kicks = {}
        for name, target in noisy_states(self.dynamics).items():
            noise = self.states[name]["noise"]
            size = noise["parameters"]["sigma"]["value"] * (1 if noise["additive"] else x[name])
            kicks[target] = size * math.sqrt(dt) * self.noise[name][n]

        def move(reach: float, slopes: dict, kicks: dict, keep: int = 1) -> dict:
            moved = {name: keep * x[name] + reach * slope + kicks.get(name, 0) for name, slope in slopes.items()}
            return x | {name: self.bound(name, self.disturb(value), "clamp") for name, value in moved.items()}

        k1 = self.slopes(x, t, coupled)
        if method == "identity":
            return move(1, k1, kicks, keep=0)
        if method == "euler":
            return move(dt, k1, kicks)
        if method == "heun":
            k2 = self.slopes(move(dt, k1, kicks), t + dt, coupled)
            return move(dt / 2, {name: k1[name] + k2[name] for name in k1}, kicks)
        k2 = self.slopes(move(dt / 2, k1, {}), t + dt / 2, coupled)
        k3 = self.slopes(move(dt / 2, k2, {}), t + dt / 2, coupled)
        k4 = self.slopes(move(dt, k3, {}), t + dt, coupled)
        return move(dt / 6, {name: k1[name] + 2 * k2[name] + 2 * k3[name] + k4[name] for name in k1}, kicks)

    def fire(self, values: dict, n: int) -> dict:
        """The events at the end of step `n`, counted from 1."""
        t = n * self.dt
        for event in self.dynamics["events"].values():
            if event["event_type"] == "preset_time":
                branches = [
                    (any(math.ceil(time / self.dt - 1e-6) == n for time in event["trigger_times"]), event["affect"])
                ]
            elif n == 0:
                continue
            elif event["event_type"] == "discrete":
                branches = [(evaluate(event["condition"], self.scope(values, t, {})), event["affect"])]
            else:
                before = evaluate(event["condition"], self.scope(self.values, (n - 1) * self.dt, {}))
                after = evaluate(event["condition"], self.scope(values, t, {}))
                falling = event.get("affect_negative", event["affect"])
                branches = [((before < 0) & (after >= 0), event["affect"]), ((before > 0) & (after <= 0), falling)]
            for fires, affect in branches:
                fires = fires & (self.gate(event) != 0)
                for assignment in affect.split("; ") if fires.any() else []:
                    name, text = assignment.split(" = ")
                    value = self.disturb(evaluate(text, self.scope(values, t, {})))
                    values = values | {name: np.where(fires, value, values[name])}
        return values

    def run(self, names: set[str]) -> dict[str, np.ndarray]:
        """Each of `names` after every step."""
        total = self.case.warm + self.case.steps
        history = {name: np.empty((total + 1, *self.shape)) for name in self.states}
        rows = {name: np.empty((total + 1, *self.shape)) for name in names}
        self.values = self.fire(self.values, 0)
        for n in range(total + 1):
            for name, past in history.items():
                past[n] = self.values[name]
            coupled = {name: self.couple(entry, history, n) for name, entry in self.couplings.items()}
            scope = self.scope(self.values, n * self.dt, coupled)
            for name, row in rows.items():
                row[n] = scope[name]
            if n < total:
                moved = {name: self.bound(name, x, "wrap") for name, x in self.integrate(n, coupled).items()}
                self.values = self.fire(moved, n + 1)
        return {name: row[1:] for name, row in rows.items()}
