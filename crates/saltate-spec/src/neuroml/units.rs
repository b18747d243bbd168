//! The units of NeuroML's quantities, each as a multiple of the one in which the library's equations hold.

use saltate_written::{Located, Problems};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    pub name: &'static str,
    /// The default unit of its dimension; empty for a bare number.
    pub default: &'static str,
    /// Its size in the default unit.
    pub factor: f64,
}

/// The name, the default unit, the factor, and other spellings.
const UNITS: [(&str, &str, f64, &[&str]); 24] = [
    ("", "", 1.0, &["dimensionless", "unitless", "1"]),
    ("mV", "mV", 1.0, &["millivolt", "mv"]),
    ("V", "mV", 1e3, &["volt"]),
    ("ms", "ms", 1.0, &["millisecond"]),
    ("s", "ms", 1e3, &["second", "sec"]),
    ("us", "ms", 1e-3, &["microsecond"]),
    ("per_ms", "per_ms", 1.0, &["1_per_ms", "ms-1", "per_millisecond"]),
    ("per_s", "per_ms", 1e-3, &["1_per_s", "s-1", "per_second"]),
    ("Hz", "per_ms", 1e-3, &["hertz"]),
    ("kHz", "per_ms", 1.0, &[]),
    ("pA", "pA", 1.0, &["picoampere"]),
    ("nA", "pA", 1e3, &["nanoampere"]),
    ("A", "pA", 1e12, &["ampere"]),
    ("pF", "pF", 1.0, &["picofarad"]),
    ("nF", "pF", 1e3, &["nanofarad"]),
    ("nS", "nS", 1.0, &["nanosiemens"]),
    ("uS", "nS", 1e3, &["microsiemens"]),
    ("pS", "nS", 1e-3, &["picosiemens"]),
    ("nS_per_mV", "nS_per_mV", 1.0, &[]),
    ("uA_per_cm2", "uA_per_cm2", 1.0, &[]),
    ("uF_per_cm2", "uF_per_cm2", 1.0, &[]),
    ("mS_per_cm2", "mS_per_cm2", 1.0, &[]),
    ("S_per_cm2", "mS_per_cm2", 1e3, &[]),
    ("S_per_m2", "mS_per_cm2", 0.1, &[]),
];

impl Unit {
    pub const NONE: Self = Self { name: "", default: "", factor: 1.0 };
    pub const MILLISECOND: Self = Self { name: "ms", default: "ms", factor: 1.0 };

    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().replace(['µ', 'μ'], "u").replace('²', "2").replace(['^', '*'], "");
        let text = text.replace('/', "_per_");
        let found =
            UNITS.iter().find(|(name, _, _, spellings)| *name == text || spellings.contains(&text.as_str()));
        found.map(|&(name, default, factor, _)| Self { name, default, factor })
    }

    /// The unit of a `unit` key that has been checked.
    pub fn of(key: &Option<Located<String>>) -> Self {
        key.as_ref().and_then(|text| Self::parse(text)).unwrap_or(Self::NONE)
    }

    /// Returns the unit that `given` names, which must have this one's dimension, or this one if none is given.
    pub fn or_given(self, given: Option<&Located<String>>, owner: &str, problems: &mut Problems) -> Self {
        let Some(given) = given else { return self };
        if let Some(unit) = Self::parse(given).filter(|unit| unit.default == self.default) {
            return unit;
        }
        let fitting: Vec<_> = UNITS
            .iter()
            .filter(|(_, default, ..)| *default == self.default)
            .map(|(name, ..)| *name)
            .collect();
        problems.error(&given.place, format!("`{owner}` cannot have the unit `{given}`")).help(
            match self.default {
                "" => "it is a bare number: leave `unit` out".into(),
                _ => format!("its units are {}", fitting.join(", ")),
            },
        );
        self
    }

    pub(super) fn key(self) -> Option<Located<String>> {
        (!self.name.is_empty()).then(|| Located::nowhere(self.name.to_owned()))
    }
}
