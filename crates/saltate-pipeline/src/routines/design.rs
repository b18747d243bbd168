//! Digital Butterworth and Chebyshev filters, from their analogue prototypes by the bilinear transform.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

use super::call::RoutineCall;
use crate::array::Value;
use crate::dag::Dag;
use crate::failure::{Outcome, refuse};

const MAX_ORDER: usize = 64;

/// `b` over `a`, which have one length; `a[0]` is 1.
#[derive(Clone, Debug)]
pub(super) struct Section {
    pub b: Vec<f64>,
    pub a: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Band {
    Low,
    High,
    Pass,
    Stop,
}

struct Roots {
    zeros: Vec<Complex64>,
    poles: Vec<Complex64>,
    gain: f64,
}

pub(super) fn butter(dag: &mut Dag, call: &RoutineCall) -> Outcome<Value> {
    use Band::*;
    let order = call.count(dag, "N", 1, None)?;
    let words = [
        ("low", Low),
        ("lowpass", Low),
        ("high", High),
        ("highpass", High),
        ("band", Pass),
        ("bandpass", Pass),
        ("stop", Stop),
        ("bandstop", Stop),
    ];
    let band = call.word("btype", &words)?;
    let fs = call.positive(dag, "fs", Some(2.0))?;
    let edges = call.read("Wn", None, |edges| dag.numbers(edges))?;
    if order > MAX_ORDER {
        refuse!("the order of a filter may be at most {MAX_ORDER}");
    }
    if edges.len() != if matches!(band, Pass | Stop) { 2 } else { 1 } {
        refuse!("`Wn` has {} numbers", edges.len(); "a low-pass or a high-pass takes one, and a band two");
    }
    if !edges.iter().all(|&edge| edge > 0.0 && edge < fs / 2.0) || !edges.is_sorted_by(|a, b| a < b) {
        refuse!(
            "the filter's edges {edges:?} must rise, and lie between 0 and half the sampling rate, {}",
            fs / 2.0
        );
    }
    let poles = angles(order).map(|angle| -Complex64::cis(angle)).collect();
    let warped: Vec<f64> = edges.iter().map(|edge| warp(edge / fs)).collect();
    let roots = Roots { zeros: Vec::new(), poles, gain: 1.0 }.moved_to(band, &warped).digital();
    if call.word("output", &[("ba", false), ("sos", true)])? {
        let mut rows = Vec::new();
        for section in roots.sections() {
            rows.extend(section.b);
            rows.extend(section.a);
        }
        return dag.tabulate(&[rows.len() / 6, 6], &|index| rows[index]).map(Value::from);
    }
    let b = dag.vector(&polynomial(&roots.zeros, roots.gain))?;
    let a = dag.vector(&polynomial(&roots.poles, 1.0))?;
    Ok(Value::pair(b, a, None))
}

/// The low-pass that precedes keeping every q-th sample: Chebyshev I of order 8, with 0.05 dB of ripple.
pub(super) fn anti_alias(q: usize) -> Vec<Section> {
    let ripple = (10f64.powf(0.005) - 1.0).sqrt();
    let poles: Vec<Complex64> =
        angles(8).map(|angle| -Complex64::new(ripple.recip().asinh() / 8.0, angle).sinh()).collect();
    let gain = poles.iter().map(|pole| -pole).product::<Complex64>().re / ripple.hypot(1.0);
    Roots { zeros: Vec::new(), poles, gain }.moved_to(Band::Low, &[warp(0.4 / q as f64)]).digital().sections()
}

fn angles(order: usize) -> impl Iterator<Item = f64> {
    (0..order).map(move |index| PI * ((2 * index + 1) as f64 - order as f64) / (2 * order) as f64)
}

/// The analogue frequency that the bilinear transform maps to `frequency`, which is in cycles per sample.
fn warp(frequency: f64) -> f64 {
    4.0 * (PI * frequency).tan()
}

impl Roots {
    /// Turns a low-pass prototype without zeros into a filter of the band. For a high-pass or a band-stop, the
    /// prototype must be Butterworth's.
    fn moved_to(self, band: Band, edges: &[f64]) -> Self {
        let order = self.poles.len();
        let low = edges[0];
        let high = edges[edges.len() - 1];
        let width = high - low;
        let centre = (low * high).sqrt();
        let split = |u: Complex64| [1.0, -1.0].map(|sign| u + sign * (u * u - centre * centre).sqrt());
        let zeros = match band {
            Band::Low => Vec::new(),
            Band::High | Band::Pass => vec![Complex64::ZERO; order],
            Band::Stop => [Complex64::new(0.0, centre), Complex64::new(0.0, -centre)].repeat(order),
        };
        let mut poles = Vec::new();
        for pole in self.poles {
            match band {
                Band::Low => poles.push(low * pole),
                Band::High => poles.push(low / pole),
                Band::Pass => poles.extend(split(pole * width / 2.0)),
                Band::Stop => poles.extend(split(width / 2.0 / pole)),
            }
        }
        let factor = match band {
            Band::Low => low,
            Band::Pass => width,
            Band::High | Band::Stop => 1.0,
        };
        Self { zeros, poles, gain: self.gain * factor.powi(order as i32) }
    }

    fn digital(self) -> Self {
        let product = |roots: &[Complex64]| roots.iter().map(|root| 4.0 - root).product::<Complex64>();
        let mapped =
            |roots: &[Complex64]| roots.iter().map(|root| (4.0 + root) / (4.0 - root)).collect::<Vec<_>>();
        let mut zeros = mapped(&self.zeros);
        zeros.resize(self.poles.len(), -Complex64::ONE);
        Self {
            zeros,
            poles: mapped(&self.poles),
            gain: self.gain * (product(&self.zeros) / product(&self.poles)).re,
        }
    }

    fn sections(&self) -> Vec<Section> {
        let padded = |roots: &[Complex64], gain: f64| {
            let mut coefficients = polynomial(roots, gain);
            coefficients.resize(3, 0.0);
            coefficients
        };
        let mut sections = Vec::new();
        for (zeros, poles) in pairs(&self.zeros).iter().zip(&pairs(&self.poles)) {
            // The first section carries the whole gain.
            let gain = if sections.is_empty() { self.gain } else { 1.0 };
            sections.push(Section { b: padded(zeros, gain), a: padded(poles, 1.0) });
        }
        sections
    }
}

/// Conjugate pairs, then the real roots from both ends inwards; one that is left over comes last.
fn pairs(roots: &[Complex64]) -> Vec<Vec<Complex64>> {
    let (mut real, complex): (Vec<Complex64>, Vec<Complex64>) =
        roots.iter().partition(|root| root.im.abs() < 1e-14);
    real.sort_by(|a, b| a.re.total_cmp(&b.re));
    let mut groups: Vec<_> =
        complex.into_iter().filter(|root| root.im > 0.0).map(|root| vec![root, root.conj()]).collect();
    let mut real = real.into_iter();
    while let Some(lowest) = real.next() {
        groups.push(match real.next_back() {
            Some(highest) => vec![lowest, highest],
            None => vec![lowest],
        });
    }
    groups
}

fn polynomial(roots: &[Complex64], gain: f64) -> Vec<f64> {
    let mut coefficients = vec![Complex64::ONE];
    for root in roots {
        coefficients.push(Complex64::ZERO);
        for index in (1..coefficients.len()).rev() {
            let before = coefficients[index - 1];
            coefficients[index] -= root * before;
        }
    }
    coefficients.iter().map(|coefficient| gain * coefficient.re).collect()
}
