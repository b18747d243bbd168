//! Every routine by its module and its names, with its parameters and the function that plans it.

use saltate_expr::builtin_names;
use saltate_signal::Reduction;

use super::call::{LIBRARY, Routine, RoutineFn};
use super::{connectivity, design, filters, matrices, monitors, shaping, spectra, statistics};
use crate::array::Statistic;
use crate::dag::Dag;

const NUMPY: &str = "numpy";
const SIGNAL: &str = "scipy.signal";
const TVBOPTIM: &str = "tvboptim.observations.observation";
/// Forms of the expression language, which have no module.
const LANGUAGE: &str = "";
/// Parameters whose text is a word, never a name.
pub(crate) const WORDS: [&str; 15] = [
    "mode",
    "btype",
    "window",
    "output",
    "type",
    "ftype",
    "detrend",
    "scaling",
    "average",
    "padtype",
    "method",
    "dtype",
    "order",
    "casting",
    "nan_policy",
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
    routine(SIGNAL, "welch", "*x fs window nperseg noverlap nfft detrend return_onesided=True scaling axis average", spectra::welch),
    routine(SIGNAL, "periodogram", "*x fs window nfft detrend return_onesided=True scaling axis", spectra::periodogram),
    routine(SIGNAL, "butter", "N Wn btype analog=False output fs", design::butter),
    routine(SIGNAL, "lfilter", "b a *x axis zi=None", filters::causal),
    routine(SIGNAL, "sosfilt", "sos *x axis zi=None", filters::causal),
    routine(SIGNAL, "filtfilt", "b a *x axis padtype padlen method=pad irlen=None", filters::zero_phase),
    routine(SIGNAL, "sosfiltfilt", "sos *x axis padtype padlen", filters::zero_phase),
    routine(SIGNAL, "hilbert", "*x N=None axis", spectra::hilbert),
    routine(SIGNAL, "detrend", "*data axis type bp=0 overwrite_data=False", statistics::detrend),
    routine(SIGNAL, "decimate", "*x q n=None ftype axis zero_phase", filters::decimate),
    routine("scipy.stats", "zscore", "*a axis ddof nan_policy=propagate", statistics::zscore),
    routine("jax.nn", "softmax", "*x axis", |dag, call| statistics::softmax(dag, call, Some(-1))),
    routine("scipy.special", "softmax", "*x axis", |dag, call| statistics::softmax(dag, call, None)),
    routine(NUMPY, "corrcoef", "*x y rowvar | dtype=None/float64", connectivity::corrcoef),
    routine(NUMPY, "cov", "*m y rowvar bias ddof fweights=None aweights=None | dtype=None/float64", connectivity::cov),
    routine(NUMPY, "sum", "*a axis dtype=None/float64 out=None keepdims initial=0 where=True", |dag, call| statistics::reduce(dag, call, Statistic::SUM)),
    routine(NUMPY, "mean", "*a axis dtype=None/float64 out=None keepdims | where=True", |dag, call| statistics::reduce(dag, call, Statistic::MEAN)),
    routine(NUMPY, "nansum", "*a axis dtype=None/float64 out=None keepdims", statistics::nansum),
    routine(NUMPY, "nanmean", "*a axis dtype=None/float64 out=None keepdims", statistics::nanmean),
    routine(NUMPY, "nan_to_num", "*x copy=True nan posinf=None neginf=None", statistics::nan_to_num),
    routine(NUMPY, "prod", "*a axis dtype=None/float64 out=None keepdims initial=1 where=True", |dag, call| statistics::simple(dag, call, Reduction::Product)),
    routine(NUMPY, "min amin", "*a axis out=None keepdims | where=True", |dag, call| statistics::simple(dag, call, Reduction::Min)),
    routine(NUMPY, "max amax", "*a axis out=None keepdims | where=True", |dag, call| statistics::simple(dag, call, Reduction::Max)),
    routine(NUMPY, "argmin", "*a axis out=None | keepdims", |dag, call| statistics::simple(dag, call, Reduction::ArgMin)),
    routine(NUMPY, "argmax", "*a axis out=None | keepdims", |dag, call| statistics::simple(dag, call, Reduction::ArgMax)),
    routine(NUMPY, "median", "*a axis out=None overwrite_input=False keepdims", |dag, call| statistics::simple(dag, call, Reduction::Median)),
    routine(NUMPY, "var", "*a axis dtype=None/float64 out=None ddof keepdims | where=True", statistics::var),
    routine(NUMPY, "std", "*a axis dtype=None/float64 out=None ddof keepdims | where=True", statistics::std),
    routine(NUMPY, "cumsum", "*a axis dtype=None/float64 out=None", statistics::cumsum),
    routine(NUMPY, "diff", "*a n axis", statistics::diff),
    routine(NUMPY, "unwrap", "*p discont=None axis | period=6.283185307179586", statistics::unwrap),
    routine(NUMPY, "abs absolute Abs angle real imag conj conjugate", "*x", shaping::of_complex),
    routine(NUMPY, "clip", "*a a_min a_max out=None | min max", shaping::clip),
    routine(NUMPY, "transpose", "*a axes", shaping::transpose),
    routine(NUMPY, "squeeze", "*a axis", shaping::squeeze),
    routine(NUMPY, "ravel flatten", "*a order=C", |dag, call| dag.linear(call.signal()?, &Dag::flatten)),
    routine(NUMPY, "reshape", "*a shape second third fourth | order=C copy=None", shaping::reshape),
    routine(NUMPY, "concatenate", "*arrays second third | axis out=None dtype=None/float64 casting=same_kind", shaping::concatenate),
    routine(NUMPY, "vstack", "*tup | dtype=None/float64 casting=same_kind", shaping::vstack),
    routine(NUMPY, "dot matmul", "*a *b out=None", shaping::matmul),
    routine(NUMPY, "asarray array", "*a dtype=None/float64 | order=None/K copy=None/True", shaping::as_array),
    routine(NUMPY, "arange", "start stop step dtype=None/float64", shaping::arange),
    routine(NUMPY, "linspace", "start stop num endpoint retstep=False dtype=None/float64 axis=0", shaping::linspace),
    routine(NUMPY, "zeros ones", "shape dtype=None/float64 order=C", shaping::filled),
    routine(NUMPY, "zeros_like ones_like", "*a dtype=None/float64", shaping::filled_like),
    routine(NUMPY, "stack", "*arrays axis out=None", shaping::stack),
    routine(NUMPY, "round around", "*a decimals out=None", shaping::round),
    routine(NUMPY, "any", "*a axis out=None keepdims", |dag, call| statistics::of_truths(dag, call, Reduction::Max)),
    routine(NUMPY, "all", "*a axis out=None keepdims", |dag, call| statistics::of_truths(dag, call, Reduction::Min)),
    routine(NUMPY, "ptp", "*a axis out=None keepdims", statistics::peak_to_peak),
    routine(NUMPY, "sort", "*a axis kind=None order=None", statistics::sort),
    routine(NUMPY, "eye", "N M k dtype=None/float64 order=C", matrices::eye),
    routine(NUMPY, "identity", "n dtype=None/float64", matrices::eye),
    routine(NUMPY, "triu tril", "*m k", matrices::triangle),
    routine(NUMPY, "triu_indices tril_indices", "n k m", matrices::triangle_indices),
    routine(NUMPY, "triu_indices_from tril_indices_from", "*arr k", matrices::triangle_indices),
    routine(NUMPY, "diag", "*v k", matrices::diag),
    routine(NUMPY, "trace", "*a offset axis1=0 axis2=1 dtype=None/float64 out=None", matrices::trace),
    routine(NUMPY, "outer", "*a *b out=None", matrices::outer),
    routine(NUMPY, "shape", "*a axis", shaping::shape),
    routine(LANGUAGE, "subsample", "*x start step", shaping::subsample),
    routine(LANGUAGE, "slice_axis slice_from", "*x axis start stop step", shaping::slice_axis),
    routine(LANGUAGE, "window_mean", "*x w", statistics::window_mean),
    routine(LANGUAGE, "global_mean", "*x", statistics::global_mean),
    routine(LANGUAGE, "upper_triangle", "*x k", connectivity::triangle),
    routine(LANGUAGE, "fc_upper_corr", "*fc1 *fc2 k", connectivity::fc_upper_corr),
    routine(LANGUAGE, "fcd_ks_distance", "*fcd1 *fcd2 k", connectivity::fcd_ks_distance),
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
