//! A range of values enters; fractions of an axis and labelled ticks leave.

use crate::panel::AxisKind;

pub(crate) struct Scale {
    kind: AxisKind,
    /// The ends of the axis: their logarithms on a log axis, or else their halves, whose difference cannot overflow.
    ends: [f64; 2],
}

/// A labelled value on an axis.
pub(crate) struct Tick {
    pub value: f64,
    pub label: String,
}

/// The least and the greatest of the values that such an axis can show.
pub(crate) fn extent(values: impl Iterator<Item = f64>, kind: &AxisKind) -> Option<[f64; 2]> {
    let shown = values.filter(|&value| value.is_finite() && (value > 0.0 || *kind != AxisKind::Log));
    shown.map(|value| [value; 2]).reduce(|[low, high], [value, _]| [low.min(value), high.max(value)])
}

impl Scale {
    /// `margin` widens each end by that part of the range. A range of nothing but rounding errors is opened up.
    pub(crate) fn new(kind: &AxisKind, range: Option<[f64; 2]>, margin: f64) -> Self {
        let mut scale = Self { kind: kind.clone(), ends: [0.0, 0.5] };
        let Some(range) = range else { return scale };
        let [low, high] = range.map(|value| scale.to_internal(value));
        let size = low.abs().max(high.abs());
        let room = match kind {
            _ if (high - low).abs() > (size * 1e-12).max(1e-300) => (high - low) * margin,
            AxisKind::Linear if size > 1e-300 => size * 0.05,
            _ => 0.5,
        };
        scale.ends = [low - room, high + room].map(|end| end.clamp(f64::MIN / 2.0, f64::MAX / 2.0));
        scale
    }

    fn to_internal(&self, value: f64) -> f64 {
        if self.kind == AxisKind::Log { value.max(5e-324).log10() } else { value / 2.0 }
    }

    /// Where a value lies, from 0 at the first end to 1 at the last, clamped to that range.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        ((self.to_internal(value) - self.ends[0]) / (self.ends[1] - self.ends[0])).clamp(0.0, 1.0)
    }

    /// Chooses no more than about `most` round values, and labels them.
    pub(crate) fn ticks(&self, most: usize) -> Vec<Tick> {
        let low = self.ends[0].min(self.ends[1]);
        let high = self.ends[0].max(self.ends[1]);
        let most = most.max(2) as f64;
        match &self.kind {
            AxisKind::Linear => labelled(2.0 * low, 2.0 * high, round_step((high - low) / most * 2.0)),
            AxisKind::Log => log_ticks(low, high, most),
            AxisKind::Index(names) => {
                let name = |value: f64| {
                    let label =
                        if names.is_empty() { value.to_string() } else { names.get(value as usize)?.clone() };
                    Some(Tick { value, label })
                };
                let step = round_step((high - low) / most * 2.0).max(1.0);
                multiples((2.0 * low).max(0.0), 2.0 * high, step).filter_map(name).collect()
            }
        }
    }
}

/// The least of 1, 2 or 5 times a power of ten that is not below `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= least * (1.0 - 1e-9)).unwrap_or(10.0) * power
}

fn multiples(low: f64, high: f64, step: f64) -> impl Iterator<Item = f64> {
    ((low / step - 1e-6).ceil() as i64..=(high / step + 1e-6).floor() as i64)
        .take(200)
        .map(move |at| at as f64 * step)
        .filter(|value| value.is_finite())
}

/// Makes ticks at the multiples of a step, with just the digits that tell them apart.
fn labelled(low: f64, high: f64, step: f64) -> Vec<Tick> {
    let magnitude = |value: f64| (value.abs().log10() + 1e-9).floor() as i32;
    let is_plain = (-3..7).contains(&magnitude(low.abs().max(high.abs())));
    let label = |value: f64| match value {
        0.0 => "0".into(),
        _ if is_plain => format!("{value:.*}", (-magnitude(step)).max(0) as usize),
        _ => format!("{value:.*e}", (magnitude(value) - magnitude(step)).max(0) as usize),
    };
    multiples(low, high, step).map(|value| Tick { value, label: label(value).replace('-', "−") }).collect()
}

fn log_ticks(low: f64, high: f64, most: f64) -> Vec<Tick> {
    let decades = high - low;
    if decades < 1.0 {
        let low = 10f64.powf(low).min(f64::MAX);
        let high = 10f64.powf(high).min(f64::MAX);
        return labelled(low, high, round_step((high - low) / most));
    }
    let factors: &[f64] = if decades * 3.0 <= most || decades < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let is_plain = low > -4.0 && high < 6.0;
    let tick = |power: f64, factor: f64| {
        let value = factor * 10f64.powf(power);
        let label = if is_plain {
            format!("{value:.*}", (-power).max(0.0) as usize)
        } else {
            format!("{factor}e{power}").replace('-', "−")
        };
        (low - 1e-9..=high + 1e-9).contains(&value.log10()).then_some(Tick { value, label })
    };
    multiples(low.floor(), high, (decades / most).ceil())
        .flat_map(|power| factors.iter().filter_map(move |&factor| tick(power, factor)))
        .collect()
}

/// Formats a number with at most five significant digits.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 =
        format!("{value:.4e}").parse().ok().filter(|rounded: &f64| rounded.is_finite()).unwrap_or(value);
    let is_plain = rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs());
    if is_plain { rounded.to_string() } else { format!("{rounded:e}") }.replace('-', "−")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(kind: AxisKind, range: [f64; 2]) -> String {
        let ticks = Scale::new(&kind, Some(range), 0.0).ticks(5);
        ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_differ() {
        assert_eq!(labels(AxisKind::Linear, [-0.3, 0.65]), "−0.2 0 0.2 0.4 0.6");
        assert_eq!(
            labels(AxisKind::Linear, [1000.0, 1000.002]),
            "1000.0000 1000.0005 1000.0010 1000.0015 1000.0020"
        );
        assert_eq!(labels(AxisKind::Linear, [0.0, 2e-9]), "0 5e−10 1.0e−9 1.5e−9 2.0e−9");
        assert_eq!(labels(AxisKind::Linear, [0.0, 0.0]), "−1.0 −0.5 0 0.5 1.0");
        assert_eq!(labels(AxisKind::Linear, [f64::MIN, f64::MAX]), "−1e308 0 1e308");
        assert_eq!(labels(AxisKind::Log, [0.01, 10.0]), "0.01 0.1 1 10");
        assert_eq!(labels(AxisKind::Log, [1e-9, 1.0]), "1e−8 1e−6 1e−4 1e−2 1e0");
        assert_eq!(labels(AxisKind::Index(Vec::new()), [-0.5, 2.5]), "0 1 2");
    }
}
