//! Every routine by its module and its names, with its parameters and the function that plans it.

use saltate_expr::builtin_names;
use saltate_signal::Reduction;

use super::call::{LIBRARY, Routine, RoutineFn};
use super::{connectivity, design, filters, monitors, shaping, spectra, statistics};
use crate::array::Statistic;
use crate::dag::Dag;

const NUMPY: &str = "numpy";
const SIGNAL: &str = "scipy.signal";
const TVBOPTIM: &str = "tvboptim.observations.observation";
/// Forms of the expression language, which have no module.
const LANGUAGE: &str = "";
/// Parameters whose text is a word, never a name.
pub(crate) const WORDS: [&str; 11] = [
    "mode", "btype", "window", "output", "type", "ftype", "detrend", "scaling", "average", "padtype",
    "method",
];

const fn routine(
    module: &'static str,
    names: &'static str,
    parameters: &'static str,
    run: RoutineFn,
) -> Routine {
    Routine { module, names, parameters, run }
}

/// Any function of the scalar language.
static BUILTIN: Routine = routine(NUMPY, "", "*x", shaping::builtin);

#[rustfmt::skip]
static ROUTINES: &[Routine] = &[
    routine(SIGNAL, "fftconvolve convolve oaconvolve", "*in1 in2 mode | method axes axis", filters::convolve),
    routine(SIGNAL, "welch", "*x fs window nperseg noverlap nfft detrend | scaling axis average", spectra::welch),
    routine(SIGNAL, "periodogram", "*x fs window nfft detrend | scaling axis", spectra::periodogram),
    routine(SIGNAL, "butter", "N Wn btype | output fs", design::butter),
    routine(SIGNAL, "lfilter", "b a *x axis", filters::causal),
    routine(SIGNAL, "sosfilt", "sos *x axis", filters::causal),
    routine(SIGNAL, "filtfilt", "b a *x axis padtype padlen", filters::zero_phase),
    routine(SIGNAL, "sosfiltfilt", "sos *x axis padtype padlen", filters::zero_phase),
    routine(SIGNAL, "hilbert", "*x | axis", spectra::hilbert),
    routine(SIGNAL, "detrend", "*data axis type", statistics::detrend),
    routine(SIGNAL, "decimate", "*x q | ftype axis zero_phase", filters::decimate),
    routine("scipy.stats", "zscore", "*a axis ddof", statistics::zscore),
    routine("jax.nn", "softmax", "*x axis", |dag, call| statistics::softmax(dag, call, Some(-1))),
    routine("scipy.special", "softmax", "*x axis", |dag, call| statistics::softmax(dag, call, None)),
    routine(NUMPY, "corrcoef", "*x y rowvar", connectivity::corrcoef),
    routine(NUMPY, "cov", "*m y rowvar | ddof", connectivity::cov),
    routine(NUMPY, "sum", "*a axis | keepdims", |dag, call| statistics::reduce(dag, call, Statistic::SUM)),
    routine(NUMPY, "mean", "*a axis | keepdims", |dag, call| statistics::reduce(dag, call, Statistic::MEAN)),
    routine(NUMPY, "prod", "*a axis | keepdims", |dag, call| statistics::simple(dag, call, Reduction::Product)),
    routine(NUMPY, "min amin", "*a axis | keepdims", |dag, call| statistics::simple(dag, call, Reduction::Min)),
    routine(NUMPY, "max amax", "*a axis | keepdims", |dag, call| statistics::simple(dag, call, Reduction::Max)),
    routine(NUMPY, "argmin", "*a axis | keepdims", |dag, call| statistics::simple(dag, call, Reduction::ArgMin)),
    routine(NUMPY, "argmax", "*a axis | keepdims", |dag, call| statistics::simple(dag, call, Reduction::ArgMax)),
    routine(NUMPY, "median", "*a axis | keepdims", |dag, call| statistics::simple(dag, call, Reduction::Median)),
    routine(NUMPY, "var", "*a axis | ddof keepdims", statistics::var),
    routine(NUMPY, "std", "*a axis | ddof keepdims", statistics::std),
    routine(NUMPY, "cumsum", "*a axis", statistics::cumsum),
    routine(NUMPY, "diff", "*a n axis", statistics::diff),
    routine(NUMPY, "unwrap", "*p | axis", statistics::unwrap),
    routine(NUMPY, "abs absolute Abs angle real imag conj conjugate", "*x", shaping::of_complex),
    routine(NUMPY, "clip", "*a a_min a_max | min max", shaping::clip),
    routine(NUMPY, "transpose", "*a axes", shaping::transpose),
    routine(NUMPY, "squeeze", "*a axis", shaping::squeeze),
    routine(NUMPY, "ravel flatten", "*a", |dag, call| dag.linear(call.signal()?, &Dag::flatten)),
    routine(NUMPY, "reshape", "*a shape second third fourth", shaping::reshape),
    routine(NUMPY, "concatenate", "*arrays second third | axis", shaping::concatenate),
    routine(NUMPY, "vstack", "*tup", shaping::vstack),
    routine(NUMPY, "dot matmul", "*a *b", shaping::matmul),
    routine(NUMPY, "asarray array", "*a", |dag, call| dag.linear(call.signal()?, &|_, x| Ok(x.clone()))),
    routine(NUMPY, "arange", "start stop step", shaping::arange),
    routine(NUMPY, "linspace", "start stop num endpoint", shaping::linspace),
    routine(NUMPY, "zeros ones", "shape dtype", shaping::filled),
    routine(NUMPY, "shape", "*a axis", shaping::shape),
    routine(LANGUAGE, "subsample", "*x start step", shaping::subsample),
    routine(LANGUAGE, "slice_axis slice_from", "*x axis start stop step", shaping::slice_axis),
    routine(LANGUAGE, "window_mean", "*x w", statistics::window_mean),
    routine(LANGUAGE, "global_mean", "*x", statistics::global_mean),
    routine(TVBOPTIM, "compute_fc", "*timeseries s_var mode skip_t", connectivity::compute_fc),
    routine(TVBOPTIM, "compute_fcd", "*timeseries t_window step_size s_var mode skip_t", connectivity::compute_fcd),
    routine(TVBOPTIM, "fc_corr", "*fc1 *fc2", connectivity::fc_corr),
    routine(TVBOPTIM, "rmse", "*matrix1 *matrix2 axis", connectivity::rmse),
    routine(TVBOPTIM, "ks_distance", "*p *q", connectivity::ks_distance),
    routine(TVBOPTIM, "wasserstein_1d", "*p *q x", connectivity::wasserstein),
    routine(TVBOPTIM, "fcd_distribution", "*fcd midpoints n_diag", connectivity::fcd_distribution),
    routine(LIBRARY, "default", "value otherwise", |_, call| call.needed("value").or(call.needed("otherwise")).cloned()),
    routine(LIBRARY, "temporal_average", "*x window", monitors::temporal_average),
    routine(LIBRARY, "group_mean", "*x spatial_mask", monitors::group_mean),
    routine(LIBRARY, "sensors", "*x gain reference_electrode", monitors::sensors),
    routine(LIBRARY, "hrf_response", "*x history hrf block period", monitors::hrf_response),
    routine(LIBRARY, "balloon_windkessel", monitors::BALLOON_PARAMETERS, monitors::balloon_windkessel),
];

impl Routine {
    /// Looks in one canonical module, or in all if none is given.
    pub(crate) fn find(module: Option<&str>, name: &str) -> Option<&'static Self> {
        let mut listed =
            ROUTINES.iter().filter(|routine| module.is_none_or(|module| module == routine.module));
        let is_builtin = matches!(module, None | Some(NUMPY | "scipy.special"))
            && builtin_names().any(|known| known == name);
        listed
            .find(|routine| routine.names.split(' ').any(|known| known == name))
            .or(is_builtin.then_some(&BUILTIN))
    }

    pub(crate) fn names(module: Option<&str>) -> impl Iterator<Item = &'static str> {
        let is_listed = move |routine: &&Routine| {
            routine.module != LIBRARY && module.is_none_or(|module| module == routine.module)
        };
        ROUTINES.iter().filter(is_listed).flat_map(|routine| routine.names.split(' '))
    }

    pub(crate) fn is_builtin(&self) -> bool {
        self.names.is_empty()
    }
}

/// The one name of a module that has routines here.
pub(crate) fn canonical_module(module: &str) -> Option<&'static str> {
    let module = match module {
        "np" | "jnp" | "jax.numpy" => NUMPY,
        "tvboptim.observations" => TVBOPTIM,
        _ if module.starts_with("jax.scipy.") => &module["jax.".len()..],
        _ => module,
    };
    ROUTINES.iter().map(|routine| routine.module).find(|known| *known == module)
}
