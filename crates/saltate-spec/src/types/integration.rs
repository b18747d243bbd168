//! How a model is stepped: the method, the noise and the machine's settings.

use saltate_kernel::Precision;
use saltate_written::{Located, Place, Problems, Value};

/// The `integration` block. Numbers are as written: flags may replace them, so their range is unchecked.
#[derive(Clone, Debug, Default)]
pub struct Integration {
    /// Whether the spec has the block, which decides the default method.
    pub given: bool,
    pub place: Place,
    /// The method as written, since a flag or a discrete system may overrule it. See [`Method::parse`].
    pub method: Option<Located<String>>,
    pub step_size: Option<Located<f64>>,
    pub duration: Option<Located<f64>>,
    pub transient_time: Option<Located<f64>>,
    pub time_scale: Option<Located<String>>,
    pub noise: Option<Noise>,
    /// One sigma for each state, in file order.
    pub state_wise_sigma: Option<Located<Vec<f64>>>,
    /// The place of the key `differentiation`, which matters only to a fit.
    pub differentiation: Option<Place>,
    /// The place of `delayed: false`, which switches no delay off.
    pub undelayed: Option<Place>,
}

impl Integration {
    /// The method to use when neither the spec nor a flag names one.
    pub fn default_method(&self) -> Method {
        if self.given { Method::Euler } else { Method::Heun }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    Euler,
    Heun,
    Rk4,
    Identity,
}

impl Method {
    /// The name under which results and checkpoints store the method.
    pub fn name(self) -> &'static str {
        match self {
            Self::Euler => "euler",
            Self::Heun => "heun",
            Self::Rk4 => "rk4",
            Self::Identity => "identity",
        }
    }

    /// Reads any of TVBO's spellings; reports an unknown or adaptive method.
    pub fn parse(name: &Located<String>, problems: &mut Problems) -> Option<Self> {
        const METHODS: &str = "the methods are euler, heun, rk4 and identity";
        let plain = name.to_lowercase().replace(['_', '-', ' '], "");
        let plain =
            plain.strip_suffix("deterministic").or(plain.strip_suffix("stochastic")).unwrap_or(&plain);
        let problem = match plain {
            "euler" => return Some(Self::Euler),
            "heun" => return Some(Self::Heun),
            "rk4" | "rungekutta" | "rungekutta4" | "rungekutta4thorder" => return Some(Self::Rk4),
            "identity" => return Some(Self::Identity),
            "dopri5" | "dopri853" | "vode" | "tsit5" => {
                problems.error(&name.place, format!("the adaptive method `{name}` is not supported"))
            }
            _ => problems
                .error(&name.place, format!("unknown method `{name}`"))
                .suggest(plain, ["euler", "heun", "rk4", "identity"]),
        };
        problem.help(METHODS);
        None
    }
}

/// The noise of one state, or of `integration`.
#[derive(Clone, Debug, Default)]
pub struct Noise {
    pub place: Place,
    /// `sigma` in `dx = f dt + sigma dW`, a number or one a node; TVB's `D` is already converted.
    /// Absent if the block gives no amplitude.
    pub sigma: Option<Located<Value>>,
    /// Whether the spec says `additive: false`.
    pub multiplicative: bool,
    pub seed: Option<u64>,
    /// The states that `integration.noise` covers; empty for all.
    pub targets: Vec<Located<String>>,
}

#[derive(Clone, Debug, Default)]
pub struct Execution {
    pub precision: Option<Located<Precision>>,
    pub random_seed: Option<u64>,
    /// The value of `n_threads`. It is absent also for -1, which asks for detection.
    pub threads: Option<usize>,
    /// The value of `n_workers`. It is absent also for -1.
    pub workers: Option<usize>,
}
