//! Numbers as a message gives them.

/// `1 node`, `2 nodes`.
pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// Bytes as people say them: `1.5 GiB`.
pub fn readable_size(bytes: f64) -> String {
    const UNITS: [&str; 7] = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
    let unit = ((bytes.max(1.0).log2() / 10.0) as usize).min(UNITS.len() - 1);
    match bytes / 1024f64.powi(unit as i32) {
        size if size >= 1e4 => format!("{size:.1e} {}", UNITS[unit]),
        size if unit == 0 => format!("{size:.0} bytes"),
        size => format!("{size:.1} {}", UNITS[unit]),
    }
}

/// A time for a message: twelve digits hide the rounding of `n*dt`.
pub fn rounded_time(time: f64) -> f64 {
    format!("{time:.11e}").parse().unwrap_or(time)
}

/// A result for a summary, with six significant digits.
pub fn six_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}
