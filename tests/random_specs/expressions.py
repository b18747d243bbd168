"""The forms that random equations are made of. Their text is both saltate's language and, with these functions, Python."""

from functools import cache, reduce

import numpy as np


def piecewise(*branches):
    return reduce(lambda rest, branch: np.where(branch[1], branch[0], rest), reversed(branches), np.nan)


FUNCTIONS = {
    **{name: getattr(np, name)
       for name in ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "abs", "sign", "floor", "where"]},
    "atan": np.arctan, "atan2": np.arctan2, "asinh": np.arcsinh, "asin": np.arcsin, "ceiling": np.ceil, "pi": np.pi,
    "clip": lambda x, lo, hi: np.minimum(np.maximum(x, lo), hi),
    "Min": lambda *xs: reduce(np.minimum, xs),
    "Max": lambda *xs: reduce(np.maximum, xs),
    "Mod": lambda a, b: a - b * np.floor(a / b),
    "sech": lambda x: 1 / np.cosh(x),
    "expit": lambda x: 1 / (1 + np.exp(-x)),
    "log1p": np.log1p,
    "Heaviside": lambda x: np.heaviside(x, 0.5),
    "Piecewise": piecewise,
    "mode_sum": lambda x: x.sum(-1, keepdims=True),
    "mode_dot": lambda x, matrix: x @ matrix,
}  # fmt: skip

# A, B and C are expressions, K and L positive numbers, and Q a condition.
SMOOTH = [
    "(A + B)", "(A - B)", "(A*B)", "(A + B - C)", "(K*A - K*B)", "(K*A + L*A*B)", "(A*B - A*C)", "(-A)", "(A/K)",
    "(A - (B - C))", "(A/(K + B**2))", "(A*B/(K + cosh(sin(C))))", "tanh(A)", "sin(A)", "cos(K*A + B)", "atan(A)",
    "exp(-A**2)", "(1/(1 + exp(-K*A)))", "sqrt(K + A**2)", "log(K + A*A)", "asinh(A)", "tanh(A)**3", "sin(A)**9",
    "(1 + A**2)**-1.5", "(K + A**2)**sin(B)", "K**tanh(A)", "(1 + sin(A)**2)**-2", "atan2(A, K + B**2)",
    "(exp(sin(A)) - 1)", "tan(tanh(A))", "asin(0.9*sin(A))", "sinh(cos(A))", "(0*A + B)",
    "sech(A)", "expit(A)", "log1p(A*A)", "(A - A + B)",
    "((A - K)/(1 - exp(-L*(A - K))))", "(K*(L - A)/(exp((L - A)/K) - 1))", "(sin(K*(A + L))/(A + L))",
]  # fmt: skip
ROUGH = [
    "abs(A)", "Min(A, B)", "Max(A, B, -K)", "clip(A, -K, L)", "Mod(A, K)", "(A % -K)", "sign(A - K)",
    "floor(3*A + K)/3", "ceiling(A - K)", "Heaviside(A - K)", "where(Q, A, B)", "Piecewise((A, Q), (B, True))",
    "Piecewise((A, Q), (B, C < K), (L, True))", "Piecewise((sqrt(A - K), A > K), (B, True))", "(A*(B > K))",
]  # fmt: skip
CONDITIONS = ["(A > K)", "(A <= B + K)", "((A > -K) & (B < L))", "((A >= K) | (B < -L))"]
# In `u` and `v` at the two ends, and the parameter `g`.
PRE = [
    "x_j", "x_j - x_i", "sin(x_j - x_i)", "g*cos(x_j + x_i - K)", "tanh(x_j - x_i)", "g*x_j", "g*(x_j - x_i)",
    "tanh(g*x_j)", "(K - x_i)/(1 + exp(-g*x_j))", "sin(u_j - v_i)*v_j", "u_j*v_i - v_j*u_i", "x_j/(K + x_i**2)",
    "exp(-g*(x_j - x_i)**2)", "sin(g*(u_j - u_i)) + K*v_j", "g", "x_i", "(u_j - u_i)/(K + v_j**2) + L",
]  # fmt: skip
POST = ["gx", "a*gx", "a*gx + K", "a*tanh(gx)", "a*gx*cos(u_i)", "a*(gx - v_i)"]
PIPELINES = {
    "mean(X, axis=0)": lambda x: x.mean(0),
    "std(X)": lambda x: x.std(),
    "max(X, axis=0) - min(X, axis=0)": lambda x: np.ptp(x, 0),
    "window_mean(X**2, 3)": lambda x: (x[: len(x) // 3 * 3] ** 2).reshape(-1, 3, *x.shape[1:]).mean(1),
    "X[2::5]": lambda x: x[2::5],
    "X[-3:] - X[:3]": lambda x: x[-3:] - x[:3],
    "cumsum(X, axis=0)[::4]": lambda x: x.cumsum(0)[::4],
    "diff(X, axis=0)[1::2]": lambda x: np.diff(x, axis=0)[1::2],
    "X - mean(X, axis=0)": lambda x: x - x.mean(0),
}


@cache
def compiled(text: str):
    return compile(text, text, "eval")


def evaluate(text: str, names: dict):
    return eval(compiled(text), FUNCTIONS, names)
