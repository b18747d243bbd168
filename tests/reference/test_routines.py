"""Each routine of the observations against the real one: the same text runs in saltate and in Python."""

import json
import subprocess

import numpy as np
import pytest
import scipy.signal
import scipy.special
import scipy.stats

# `A` is (time, node), `S` a square matrix and `v` a vector. Each depends on the run, so that none is folded.
SPEC = {
    "dynamics": {
        "parameters": {"w": {"value": [0.3, 0.8, 0.55, 1.3]}},
        "state_variables": {"y": {"equation": "sin(w*t) + cos(t*t/50) - y/3", "initial_value": 0.4}},
    },
    "network": {"number_of_nodes": 4},
    "integration": {"method": "euler", "step_size": 0.5, "duration": 60},
}
ARRAYS = {"A": "y[:, 0]", "S": "y[10:14, 0].reshape(4, 4)", "v": "y[20:27, 0, 1].flatten()"}
BA = "[0.2, 0.3, 0.1], [1.0, -0.5, 0.2]"
SOS = "scipy.signal.butter(3, 0.3, output='sos')"
KERNEL = "np.array([0.5, 0.3, 0.2, -0.1])"

REDUCTIONS = ["sum", "mean", "prod", "min", "amin", "max", "amax", "argmin", "argmax", "median", "var", "std", "ptp"]
ELEMENTWISE = """exp exp2 expm1 sin cos tan sinh cosh tanh arctan arcsinh cbrt square abs absolute fabs sign floor ceil trunc
    rint round negative reciprocal deg2rad rad2deg radians degrees isnan isfinite logical_not real imag conj angle"""
OF_POSITIVE = "log log2 log10 log1p sqrt"
OF_TWO = """arctan2 hypot minimum maximum mod remainder divide true_divide less less_equal greater greater_equal equal
    not_equal logical_and logical_or logical_xor heaviside"""

CASES = [
    *(f"np.{name}(A)" for name in [*REDUCTIONS, *ELEMENTWISE.split()]),
    *(f"np.{name}(S, {axis})" for name in REDUCTIONS for axis in ["None", "0", "axis=-1, keepdims=True"]),
    *(f"np.{name}(S, axis=None, out=None, keepdims=False)" for name in REDUCTIONS),
    *(f"np.{name}(abs(A))" for name in OF_POSITIVE.split()),
    *(f"np.{name}(S, S.T)" for name in OF_TWO.split()),
    *(f"np.{name}(np.tanh(A))" for name in ["arcsin", "arccos", "arctanh"]),
    *(f"scipy.special.{name}(abs(np.tanh(A)))" for name in ["expit", "logit", "erf", "erfc", "gamma", "cbrt"]),
    "np.arccosh(1 + A*A)",
    "np.diff(np.array(A > 0, dtype=float), axis=0)",
    "np.diff(np.where(A > 0, True, False), axis=0)",
    "(A > 0) ^ True",
    "(S > 0) @ (S > 0.5)",
    "np.dot(S > 0, S > 0.5)",
    "v[[True, False, True, True, False, False, True]]",
    "A[:, np.arange(4) != 2]",
    "S[np.eye(4) == 0]",
    "np.stack(S, axis=1)",
    "np.nanmean(np.where(A > 0, A, np.nan), axis=0) + np.nansum(np.where(S > 0, S, np.nan))",
    "np.nan_to_num(np.where(A > 0, A, np.nan), nan=2)",
    "np.cov(S, ddof=None, bias=None)",
    "(0*v + 1.7)//0.1*0.1 + (0*v + 1.7) % 0.1",
    "np.power(abs(S), S.T)",
    "np.rint(np.floor(4*A)/2)",
    "np.round(A, 2) + np.around(30*A, decimals=-1)",
    "np.sum(A, (0, 1), None, None, False, 0, True)",
    "np.mean(A, 0, np.float64)",
    "np.var(A, 0, None, None, 1, True)",
    "np.std(A, axis=1, dtype=None, ddof=0, where=True)",
    "np.median(A, 0, None, False, False)",
    "np.cumsum(S)",
    "np.cumsum(S, axis=None, dtype=None, out=None)",
    "np.cumsum(A, 1)",
    "np.diff(A)",
    "np.diff(A, n=1, axis=-1)",
    "np.diff(A, 2, 0)",
    "np.diff(A, n=0)",
    "np.sort(A)",
    "np.sort(A, axis=0, kind=None, order=None)",
    "np.sort(S, axis=None)",
    "np.unwrap(7*A, axis=0)",
    "np.unwrap(7*A, None, -1, period=2*np.pi)",
    "np.clip(A, None, 0.5)",
    "np.clip(A, -0.5, None, None)",
    "np.clip(A, min=-0.5, max=0.5)",
    "np.where(A > 0, A, 0)",
    # Truth values
    "np.diff(A > 0, axis=0)",
    "np.diff(A > 0, 2, axis=0)",
    "np.diff((A > 0)[::2].T)",
    "np.diff((A > 0)*(A < 2), axis=0)",
    "np.diff(np.maximum(A > 1, A < -1), axis=0)",
    "np.diff(np.max(A > 2, axis=1))",
    "np.diff(1*(A > 0), axis=0)",
    "np.diff((A > 0)*1.0, axis=0)",
    "(A > 0) ^ (A > 1)",
    "(A > 0) + (A > 1)",
    "(A > 0) + 1",
    "(A > 0) | (A < -1) & (A > -2)",
    "~(A > 0)",
    "np.sum(A > 0, axis=0)",
    "np.any(A > 2, axis=0)",
    "np.all(A > -1, 1)",
    # Shapes
    "np.transpose(A)",
    "np.transpose(A[:, None], axes=(2, 0, 1))",
    "np.transpose(A, None)",
    "np.squeeze(A[:, None], axis=None)",
    "np.squeeze(A[None, :, None], 0)",
    "np.ravel(A.T, order='C')",
    "np.reshape(A, (-1, 8), order='C')",
    "np.concatenate([S, A])",
    "np.concatenate((S, S), axis=1, out=None, dtype=None)",
    "np.concatenate([S, A], axis=None)",
    "np.vstack([v, v], dtype=None)",
    "np.stack([S, 2*S])",
    "np.stack([S, 2*S], axis=-1)",
    "np.dot(S, S[0])",
    "np.dot(2, S)",
    "np.matmul(A, S, out=None)",
    "np.outer(v, S)",
    "np.array(S, dtype=float)",
    "np.asarray(S, dtype=None, order=None)",
    "np.zeros_like(S) + np.ones_like(S, dtype=None)",
    "S + np.zeros((4, 4), dtype=float, order='C') + np.ones(4, None)",
    "v + np.arange(7) + np.arange(1, 8, None) + np.arange(0, 14, 2, dtype=None)",
    "v + np.linspace(0, 1, 7, True, False, None, 0) + np.linspace(1, 2, num=7, endpoint=None)",
    # Matrices
    "S*np.eye(4) + np.eye(4, None, 1) + np.identity(4)",
    "S[:3]*np.eye(3, M=4, k=-1, dtype=float, order='C')",
    "np.triu(S) + np.triu(S, 1) + np.tril(S, k=-1) + np.tril(S, 0)",
    "S[np.triu_indices(4)]",
    "S[np.triu_indices(4, k=1, m=None)]",
    "S[np.tril_indices(3, -1, 4)]",
    "S.T[np.triu_indices_from(S, 1)]",
    "A[[0, 5, -1], [1, 2, -2]]",
    "np.diag(S) + np.diag(A, k=0)",
    "np.diag(S, -1)",
    "np.diag(v, 2) + np.diag(v, -2)",
    "np.trace(S) + np.trace(S, 1, 0, 1)",
    "np.corrcoef(A.T)",
    "np.corrcoef(A, None, False, dtype=None)",
    "np.corrcoef(S, y=None, rowvar=True)",
    "np.corrcoef(S, rowvar=None)",
    "np.corrcoef(v, v*v)",
    "np.cov(A.T)",
    "np.cov(S, None, True, False, None, None, None)",
    "np.cov(S, bias=True)",
    "np.cov(A, rowvar=False, bias=True, ddof=2)",
    # SciPy
    *(
        f"scipy.signal.{name}({signal}, {KERNEL}{lying}, {mode})"
        for name in ["fftconvolve", "convolve", "oaconvolve"]
        for mode in ["'full'", "'same'", "mode='valid'"]
        for signal, lying in [("v", ""), ("A", "[:, None]"), ("A", "[None]"), ("S", "[:, None]")]
    ),
    f"scipy.signal.fftconvolve(S, {KERNEL}[:, None], mode='full', axes=None)",
    f"scipy.signal.fftconvolve(A, {KERNEL}[:, None], axes=0)",
    f"scipy.signal.convolve(v, {KERNEL}, 'full', method='auto')",
    *(
        f"scipy.signal.welch(A, axis=0, nperseg=32, {keywords})[1]"
        for keywords in [
            "fs=1.0, window='hann', noverlap=None, nfft=None, detrend='constant', return_onesided=True",
            "scaling='density', average='mean'",
            "fs=250, window='hamming', noverlap=5, nfft=41",
            "window='blackman', scaling='spectrum', average='median'",
            "window='boxcar', detrend='linear'",
            "detrend=False",
            "detrend=None",
        ]
    ),
    "scipy.signal.welch(A.T, 2.0, 'hann', 16, 4, 16, 'constant', True, 'density', -1, 'mean')[1]",
    "scipy.signal.welch(A, 2.0, nperseg=16, axis=0)[0]",
    *(
        f"scipy.signal.periodogram(A, axis=0, {keywords})[1]"
        for keywords in [
            "fs=1.0, window='boxcar', nfft=None, detrend='constant', return_onesided=True, scaling='density'",
            "window=None, detrend=None",
            "fs=3, window='hann', nfft=50, detrend='linear', scaling='spectrum'",
            "nfft=200, detrend=False",
        ]
    ),
    "v[0] + scipy.signal.butter(3, 0.3, 'low', False, 'ba', None)[0]",
    "v[0] + scipy.signal.butter(2, [10, 30], btype='bandstop', fs=100)[1]",
    "v[0] + scipy.signal.butter(N=4, Wn=0.2, btype='highpass')[1]",
    f"scipy.signal.lfilter({BA}, A, axis=0, zi=None)",
    f"scipy.signal.lfilter({BA}, A, -1)",
    f"scipy.signal.lfilter({BA}, v)",
    f"scipy.signal.sosfilt({SOS}, A, 0, None)",
    f"scipy.signal.filtfilt({BA}, A, 0, 'odd', None, 'pad', None)",
    *(f"scipy.signal.filtfilt({BA}, A, axis=0, padtype={kind}, padlen=7)" for kind in ["'even'", "'constant'", None]),
    f"scipy.signal.sosfiltfilt({SOS}, A.T, axis=-1, padtype='odd', padlen=None)",
    f"scipy.signal.sosfiltfilt({SOS}, A, 0, None)",
    "np.imag(scipy.signal.hilbert(A, None, 0))",
    "np.angle(scipy.signal.hilbert(A[1:].T, N=None, axis=-1))",
    "scipy.signal.detrend(A, 0, 'linear', 0, False)",
    "scipy.signal.detrend(A, axis=-1, type='constant')",
    "scipy.signal.decimate(A, 3, None, 'iir', 0, True)",
    *(
        f"scipy.signal.decimate(A, 2, axis=0, ftype='{kind}', zero_phase={is_centred})"
        for kind in ["iir", "fir"]
        for is_centred in [True, False, None]
    ),
    "scipy.stats.zscore(A)",
    "scipy.stats.zscore(A, 0, 0, 'propagate')",
    "scipy.stats.zscore(A, axis=None, ddof=1)",
    "scipy.stats.zscore(S, axis=1)",
    "scipy.special.softmax(S)",
    "scipy.special.softmax(S, axis=None) + scipy.special.softmax(S, 0)",
    # The measures of the field
    "upper_triangle(S)",
    "fc_upper_corr(S, S.T*S)",
    "fcd_ks_distance(S, A[:3, :3].T)",
    "fcd_ks_distance(np.round(S), np.round(np.corrcoef(A[:24].reshape(12, 8))), k=2)",
]


def upper_triangle(x, k=1):
    return x[np.triu_indices_from(x, k)]


PYTHON = {
    "np": np,
    "scipy": scipy,
    "upper_triangle": upper_triangle,
    "fc_upper_corr": lambda a, b: np.corrcoef(upper_triangle(a), upper_triangle(b))[0, 1],
    "fcd_ks_distance": lambda a, b, k=1: scipy.stats.ks_2samp(upper_triangle(a, k), upper_triangle(b, k)).statistic,
}


@pytest.mark.parametrize("text", CASES)
def test_a_routine_gives_what_its_namesake_does(text, binary, tmp_path):
    steps = [{"name": name, "source_code": code} for name, code in ARRAYS.items()]
    observation = {"source": ["y"], "pipeline": [*steps, {"source_code": text}]}
    (tmp_path / "spec.yaml").write_text(json.dumps(SPEC | {"observations": {"result": observation}}))
    done = subprocess.run(
        [binary, "run", "spec.yaml", "-o", "out.npz"], cwd=tmp_path, check=False, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    with np.load(tmp_path / "out.npz") as result:
        arrays = {name: eval(code, {"y": result["data"][..., 0]}) for name, code in ARRAYS.items()}
        want = np.asarray(eval(text, PYTHON | arrays), float)
        assert result["obs.result"].shape == want.shape
        np.testing.assert_allclose(result["obs.result"], want, rtol=1e-9, atol=1e-11)
