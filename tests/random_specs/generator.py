"""Random specs. The same seed always gives the same one."""

import math
import random
import re
from dataclasses import dataclass

import numpy as np
from expressions import CONDITIONS, PIPELINES, POST, PRE, ROUGH, SMOOTH

NODES = [1, 1, 1, 2, 3, 4, 5, 7, 8, 9, 15, 16, 17, 33, 64, 255, 256, 257, 300]
DELAYS = [0, 1, 2, 3, 4, 6, 7, 8, 14, 15, 16, 30, 31, 32, 33, 126, 127, 128, 129, 255, 256, 300]


@dataclass
class Case:
    spec: dict
    files: dict[str, np.ndarray]
    weights: np.ndarray
    delays: np.ndarray  # in steps
    steps: int
    warm: int
    cut: int
    stride: int
    trials: int
    precision: str

    @property
    def dt(self) -> float:
        return self.spec["integration"]["step_size"]

    @property
    def flags(self) -> list:
        trials = ["--trials", self.trials] if self.trials > 1 else []
        return [
            "--precision",
            self.precision,
            "--sample-every",
            self.stride,
            "--transient",
            self.cut * self.dt,
            *trials,
        ]


class Generator(random.Random):
    def chance(self, p: float) -> bool:
        return self.random() < p

    def number(self, lo: float = 0.2, hi: float = 1.5) -> float:
        return round(self.uniform(lo, hi), 5)

    def numbers(self, count: int, lo: float = 0.2, hi: float = 1.5) -> list[float]:
        return [self.number(lo, hi) for _ in range(count)]

    def value(self, lo: float = 0.2, hi: float = 1.5):
        """One number, or one for each node."""
        return self.numbers(self.nodes, lo, hi) if self.nodes > 1 and self.chance(0.3) else self.number(lo, hi)

    def some_nodes(self) -> list[int]:
        return self.sample(range(self.nodes), self.randint(1, min(self.nodes, 5)))

    def fill(self, form: str, names: list[str], depth: int = 0) -> str:
        parts = {key: self.expression(names, depth) for key in "ABC" if key in form}
        parts |= {key: str(self.number()) for key in "KL"}
        if "Q" in form:
            parts["Q"] = self.fill(self.choice(CONDITIONS), names)
        return re.sub(r"\b[ABCKLQ]\b", lambda slot: parts[slot[0]], form)

    def expression(self, names: list[str], depth: int) -> str:
        if depth == 0 or self.chance(0.15):
            return self.choice(names)
        return "(" + self.fill(self.choice(ROUGH if self.chance(self.roughness) else SMOOTH), names, depth - 1) + ")"

    def case(self) -> Case:
        self.nodes = self.choice(NODES)
        self.modes = self.choice([1] * 6 + [m for m in (2, 3) if m != self.nodes])
        self.roughness = self.choice([0, 0.2, 0.4])
        self.states = ["u", "v", "w"][: self.choice([2, 2, 3])]
        self.is_map, self.files = self.chance(0.08), {}
        self.dt = self.choice([0.01, 0.05, 0.1, 0.125])
        network, weights, delays = self.network()
        longest = int(delays[weights != 0].max(initial=0))
        self.steps = self.randint(12, 50) + (longest if self.chance(0.9) and np.sum(weights != 0) < 3000 else 0)
        warm = self.choice([0, 0, 1, 7, 33])
        couplings = {f"c{k}": self.coupling() for k in range(self.choice([1, 1, 2, 3]) if weights.any() else 0)}
        inputs = {f"s{k}": self.input(f"s{k}", self.steps + warm) for k in range(self.choice([0, 0, 1, 2]))}
        dynamics = self.dynamics(list(couplings), [name for name in inputs if "target_variable" not in inputs[name]])
        if self.chance(0.25):
            network["nodes"] = [self.node(index) for index in range(self.nodes)]
        method = self.choice(["euler", "heun", "rk4"] if self.steps < 100 else ["euler", "euler", "heun"])
        sources = self.states + list(dynamics["derived_variables"]) + list(couplings)
        observations = {
            f"o{k}": {"source": [self.choice(sources)], "pipeline": [{"equation": self.choice(list(PIPELINES))}]}
            for k in range(self.choice([0, 1, 2]))
        }
        spec = {
            "dynamics": dynamics,
            "network": network | ({"coupling": couplings} if couplings else {}),
            "events": inputs,
            "integration": {
                "method": "identity" if self.is_map else method,
                "step_size": self.dt,
                "duration": self.steps * self.dt,
                "transient_time": warm * self.dt,
            },
            "observations": observations,
        }
        cut, stride, trials = self.choice([0, 0, 1, 5]), self.choice([1, 1, 2, 3, 7]), self.choice([1, 1, 1, 2, 3])
        precision = self.choice(["f64"] * 4 + ["f32"])
        return Case(spec, self.files, weights, delays, self.steps, warm, cut, stride, trials, precision)

    def network(self) -> tuple[dict, np.ndarray, np.ndarray]:
        n, draws = self.nodes, np.random.default_rng(self.getrandbits(32))
        degree = self.choice([0, 1, 3, 3, 6, n if n <= 64 or self.chance(0.15) else 2])
        weights = draws.uniform(-0.5, 1, (n, n)).round(4) * (draws.random((n, n)) * n < degree) / max(1, degree / 2)
        first = self.randrange(len(DELAYS))
        pool = self.choice([[0], [0, 1], DELAYS[:11], DELAYS[:15], DELAYS, DELAYS[first : first + 3]])
        steps, speed = draws.choice(pool, (n, n)), self.choice([1, 3, 4.7])
        lengths = np.abs(steps + draws.choice([0, 0.3, -0.3, 0.5], (n, n)) * (steps > 0)) * speed * self.dt
        network = {"number_of_nodes": n, "parameters": {"conduction_speed": speed}}
        if weights.any() and np.sum(weights != 0) < 200 and self.chance(0.4):
            network["edges"] = [
                {
                    "source": int(j),
                    "target": int(i),
                    "weight": weights[i, j],
                    "distance": lengths[i, j],
                    "directed": True,
                }
                for i, j in np.argwhere(weights)
            ]
        else:
            self.files |= {"weights.npy": weights, "lengths.npy": lengths}
            network |= {"weights": "weights.npy", "lengths": "lengths.npy"}
        return network, weights, np.rint(lengths / speed / self.dt).astype(int)

    def node(self, index: int) -> dict:
        own = {"parameters": {"p": {"value": self.number()}}, "state": {"u": {"value": self.number(-1, 1)}}}
        return {"id": index} | {key: value for key, value in own.items() if self.chance(0.3)}

    def coupling(self) -> dict:
        ends = ["x_j", "x_i", "u_j", "v_j", "v_i", "g"]
        pre = self.fill(self.choice(PRE), []) if self.chance(0.7) else f"x_j*{self.expression(ends, 2)}"
        is_matrix = 1 < self.nodes < 20 and self.chance(0.25)
        g = [self.numbers(self.nodes) for _ in range(self.nodes)] if is_matrix else self.value()
        return {
            "pre_expression": {"rhs": pre},
            "post_expression": {"rhs": self.fill(self.choice(POST), [])},
            "parameters": {"g": {"value": g}, "a": {"value": self.value(0.1, 0.6)}},
            "incoming_states": [self.choice(self.states)],
            "delayed": self.chance(0.85),
            "factored": self.chance(0.85),
        }

    def input(self, name: str, steps: int) -> dict:
        kind, end = self.choice(["equation", "equation", "times", "file"]), steps * self.dt
        columns = (self.nodes,) if self.nodes > 1 and self.chance(0.4) else ()
        samples = np.reshape(self.numbers(6 * math.prod(columns), -1, 1), (6, *columns))
        interpolation = self.choice(["linear", "cubic"])
        if kind == "equation":
            form = self.choice(["b*sin(K*t)", "exp(-(t - b)**2)", "where(t > b, K, -L)", "b*(K - u)", "sin(b*t + v)"])
            signal = {"equation": {"rhs": self.fill(form, [])}, "parameters": {"b": {"value": self.value()}}}
        elif kind == "times":
            times = [(k + self.number(0, 0.8)) * end / 5.5 for k in range(6)]
            signal = {"times": times, "values": samples.tolist(), "interpolation": interpolation}
        else:
            self.files[f"{name}.npy"] = samples
            signal = {
                "dataLocation": f"{name}.npy",
                "sampling_rate": self.number(4, 9) / end,
                "parameters": {"onset": {"value": self.number(0, 0.3) * end}},
                "interpolation": interpolation,
            }
        if self.chance(0.4):
            nodes = self.some_nodes()
            signal |= {"nodes": nodes, "weights": self.numbers(len(nodes), -1, 1)}
        return signal | ({"target_variable": self.choice(self.states)} if self.chance(0.5) else {})

    def dynamics(self, couplings: list[str], inputs: list[str]) -> dict:
        parameters = {"k": self.number(0.5, 1.5), "p": self.value(), "q": self.value(), "z": self.choice([0, 1, 2])}
        plain = [*self.states, *self.states, "k", "p", "q", "z", "r"]
        derived = {"d": f"{self.expression(plain, 2)} + f(v, {self.choice(plain)})"}
        if self.modes > 1:
            parameters |= {"m": self.numbers(self.modes), "M": [self.numbers(self.modes) for _ in range(self.modes)]}
            derived["d"] += self.choice([" + m*u", " + 0.2*mode_sum(sin(v))", " - 0.2*mode_dot(tanh(u), M)"])
        derived["h"] = self.expression([*plain, "d", "sin(t)", *couplings, *couplings, *inputs], 2)
        states = {name: self.state(name, [*plain, "d", "h", "cos(t)"]) for name in self.states}
        for name in couplings + inputs:
            states[self.choice(self.states)]["equation"] += f" + {name}"
        return {
            "name": "Random",
            "system_type": "discrete" if self.is_map else "continuous",
            "number_of_modes": self.modes,
            "parameters": {name: {"value": value} for name, value in parameters.items()},
            "derived_parameters": {"r": {"equation": self.expression(["k", "p", "q"], 1)}},
            "functions": {
                "f": {"arguments": [{"name": "u"}, {"name": "y"}], "equation": self.expression(["u", "y", "k"], 1)}
            },
            "derived_variables": {name: {"equation": text} for name, text in derived.items()},
            "coupling_inputs": {name: {} for name in couplings},
            "state_variables": states,
            "events": {f"e{k}": self.event([*plain, "d"]) for k in range(self.choice([0, 0, 0, 1, 2, 3]))},
            "output": self.sample([*states, *derived], self.randint(2, len(states) + 2)),
        }

    def state(self, name: str, names: list[str]) -> dict:
        drift = self.expression(names, self.choice([1, 2, 2, 3]))
        drift = drift if self.chance(0.3) and not self.is_map else f"tanh({drift})"
        decay = f"0.3*k*{name}" if self.is_map else self.choice([f"-k*{name}", f"(q - {name})/k", f"-{name}*(k + p)"])
        state = {
            "equation": f"{decay} + {drift}",
            "initial_value": self.value(-1, 1) if self.modes == 1 else self.number(-1, 1),
        }
        if self.chance(0.15) and not self.is_map:
            state |= {"equation_order": 2, "derivative_initial_value": self.number(-1, 1)}
        if self.chance(0.25):
            state["domain"] = {"lo": -self.number(), "hi": self.number(), "enforce": self.choice(["clamp", "wrap"])}
        if self.chance(0.2):
            state["noise"] = {"parameters": {"sigma": {"value": self.number(0.01, 0.3)}}, "additive": self.chance(0.7)}
        return state

    def event(self, names: list[str]) -> dict:
        def affect() -> str:
            targets = self.choices([*self.states, *self.states, "p", "q"], k=self.randint(1, 3))
            return "; ".join(f"{name} = 0.5 + 0.4*sin({self.expression([*names, 't'], 1)})" for name in targets)

        kind = self.choice(["discrete", "continuous", "preset_time"])
        level = f"{self.choice([*self.states, 'd', 'sin(5*t)'])} - {self.number(-0.5, 0.8)}"
        event = {"event_type": kind, "affect": affect()}
        if kind == "preset_time":
            event["trigger_times"] = [self.choice([0, 1, 8, self.number(0, self.steps)]) * self.dt for _ in range(2)]
        else:
            event["condition"] = level + (" > 0" if kind == "discrete" else "")
        if kind == "continuous" and self.chance(0.5):
            event["affect_negative"] = affect()
        return event | ({"nodes": self.some_nodes()} if self.chance(0.3) else {})
