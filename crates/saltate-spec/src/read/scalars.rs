//! A scalar enters; the truth value or number that it spells leaves. Nothing is reported here.

use crate::document::{YamlContent, YamlNode};

pub(super) const DECIMAL_COMMA: &str = "write a decimal point, as in `1500.5`, and no comma inside a number";

/// PyYAML, for which most specs were written, reads `yes` and `no` as booleans.
pub(super) fn truth(node: &YamlNode) -> Option<bool> {
    match &node.content {
        YamlContent::Bool(truth) => Some(*truth),
        YamlContent::Whole(number @ (0 | 1)) => Some(*number == 1),
        YamlContent::Text(text) => match text.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => Some(true),
            "false" | "no" | "off" => Some(false),
            _ => None,
        },
        _ => None,
    }
}

pub(super) fn number(node: &YamlNode) -> Option<f64> {
    match &node.content {
        YamlContent::Whole(number) => Some(*number as f64),
        YamlContent::Number(number) => Some(*number),
        YamlContent::Text(text) => numeral(text).or_else(|| truth(node).map(f64::from)),
        _ => truth(node).map(f64::from),
    }
}

/// Parses a number that is in quotes, has a typographic minus, or has PyYAML's `_` between digits.
fn numeral(text: &str) -> Option<f64> {
    let plain = text
        .trim()
        .to_ascii_lowercase()
        .replace('\u{2212}', "-")
        .replace(".inf", "inf")
        .replace(".nan", "nan");
    if plain.starts_with('_') { None } else { plain.replace('_', "").parse().ok() }
}

pub(super) fn whole(node: &YamlNode) -> Option<u64> {
    let of_float = |number: f64| (number >= 0.0 && number.fract() == 0.0).then_some(number as u64);
    match &node.content {
        YamlContent::Whole(number) => Some(*number),
        YamlContent::Number(number) => of_float(*number),
        YamlContent::Text(text) => text.trim().parse().ok().or_else(|| of_float(numeral(text)?)),
        _ => None,
    }
}
