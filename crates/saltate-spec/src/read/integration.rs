//! Reads `integration`, noise and `execution`.

use saltate_kernel::Precision;
use saltate_written::{Located, Value};

use super::cursor::{NamedEntry, SpecCursor};
use super::fields::Fields;
use super::values::setting;
use crate::types::{Execution, Integration, Noise};

pub(super) fn integration(parent: &Fields) -> Integration {
    let read = parent.get("integration").and_then(|at| {
        at.record(|fields| {
            fields.skip(&["abs_tol", "rel_tol", "scipy_ode_base", "number_of_stages"]);
            fields.warn_of(&["parameters"], "is not used: a method has none, and the `noise` has its own");
            if fields.get("duration").is_some() {
                fields.skip(&["steps"]);
            } else {
                fields.warn_of(&["steps"], "is not used: `duration` gives the length of the run");
            }
            let method = fields.text("method");
            // A spec that TVBO saved repeats its method's own formulas.
            let formulas = ["update_expression", "intermediate_expressions"];
            if method.is_some() {
                fields.skip(&formulas);
            } else {
                fields.refuse_with(&formulas, "is not supported; name a `method`");
            }
            Integration {
                given: true,
                place: fields.place(),
                method,
                differentiation: fields
                    .get("differentiation")
                    .inspect(SpecCursor::mark_read)
                    .map(|at| at.place.clone()),
                undelayed: fields.get("delayed").filter(|at| at.flag() == Some(false)).map(|at| at.place),
                step_size: fields.any(&["step_size", "dt"]).and_then(|at| at.number()),
                duration: fields.number("duration"),
                transient_time: fields.number("transient_time"),
                time_scale: fields.text("time_scale"),
                noise: fields.get("noise").and_then(|at| noise(&at)),
                state_wise_sigma: fields.filled("state_wise_sigma").and_then(|at| {
                    amplitude(&at, |sigma| sigma)?;
                    at.numbers()
                }),
            }
        })
    });
    read.unwrap_or_default()
}

pub(super) fn state_noise(at: &SpecCursor) -> Option<Noise> {
    let noise = noise(at)?;
    if let Some(target) = noise.targets.first() {
        at.reader.warning(&target.place, "`targets` is not used: a state's noise acts on that state");
    }
    Some(noise)
}

fn noise(at: &SpecCursor) -> Option<Noise> {
    at.record(|fields| {
        fields.refuse(&["correlated", "distribution", "equation", "function", "pycode", "random_state"]);
        // TVBO saves `gaussian: false` beside `noise_type: gaussian`, and goes by the type.
        let has_type = fields.choice("noise_type", &[("gaussian", ()), ("white", ())]).is_some();
        match fields.flag("gaussian") {
            // The seed that it saves with them is only its default, which must not win over a `random_seed`.
            Some(false) if has_type => fields.skip_default("seed", "42"),
            Some(false) => drop(at.error("`gaussian: false` is not supported")),
            _ => {}
        }
        Noise {
            place: fields.place(),
            sigma: sigma(fields),
            multiplicative: fields.flag("additive") == Some(false),
            seed: fields.seed("seed").filter(|_| !fields.holds_default("seed")),
            targets: fields.names("targets"),
        }
    })
}

fn sigma(noise: &Fields) -> Option<Located<Value>> {
    let mut sigma = None;
    let mut dispersion = noise.get("intensity").and_then(|at| setting(&at));
    for NamedEntry { name, place, at } in noise.entries("parameters") {
        match name.as_str() {
            "sigma" => sigma = setting(&at),
            "nsig" => dispersion = setting(&at).or(dispersion),
            _ => {
                let mut problem = at.reader.error(&place, format!("noise has no parameter `{name}`"));
                problem.help("its amplitude is `sigma`, or TVB's `nsig`");
            }
        }
    }
    match (sigma, dispersion) {
        (Some(sigma), dispersion) => {
            if let Some(unused) = dispersion {
                unused
                    .warning("TVB's `nsig` or `intensity` is not used, since `sigma` is given")
                    .help("`sigma` is `sqrt(2*nsig)`");
            }
            amplitude(&sigma, |sigma| sigma)
        }
        (None, Some(dispersion)) => amplitude(&dispersion, |dispersion| (2.0 * dispersion).sqrt()),
        (None, None) => {
            noise
                .at
                .reader
                .warning(&noise.place(), "the noise has no amplitude")
                .help("add `parameters: {sigma: {value: ...}}`");
            None
        }
    }
}

fn amplitude(at: &SpecCursor, to_sigma: fn(f64) -> f64) -> Option<Located<Value>> {
    let value = at.value()?.value;
    if let Some(bad) = value.numbers().iter().find(|number| !number.is_finite() || **number < 0.0) {
        at.error(format!("a noise amplitude must be finite and not negative, but this is {bad}"));
        // Without one, the noise would also be reported as lacking its amplitude.
        return Some(at.with(Value::Scalar(0.0)));
    }
    Some(at.with(match value {
        Value::Scalar(number) => Value::Scalar(to_sigma(number)),
        Value::List(numbers) => Value::List(numbers.iter().copied().map(to_sigma).collect()),
        Value::Matrix(_) => return at.fail("a noise amplitude is a number, or one for each node"),
    }))
}

pub(super) fn execution(parent: &Fields) -> Execution {
    const PRECISIONS: [(&str, Precision); 4] = [
        ("float64", Precision::F64),
        ("float32", Precision::F32),
        ("f64", Precision::F64),
        ("f32", Precision::F32),
    ];
    let read = parent.get("execution").and_then(|at| {
        at.record(|fields| {
            fields.skip(&["batch_size"]);
            fields.refuse(&["find_fixpoint"]);
            if let Some(device) =
                fields.text("accelerator").filter(|device| !device.eq_ignore_ascii_case("cpu"))
            {
                at.reader.warning(
                    &device.place,
                    format!("`accelerator: {device}` is not used: this runs on the CPU"),
                );
            }
            Execution {
                precision: fields
                    .get("precision")
                    .and_then(|at| Some(at.with(at.choice("precision", &PRECISIONS)?))),
                random_seed: fields.seed("random_seed"),
                threads: fields.get("n_threads").and_then(|at| workers(&at)),
                workers: fields.get("n_workers").and_then(|at| workers(&at)),
            }
        })
    });
    read.unwrap_or_default()
}

fn workers(at: &SpecCursor) -> Option<usize> {
    if at.number()?.value == -1.0 { None } else { at.count_up_to(4096).map(|count| count.value) }
}
