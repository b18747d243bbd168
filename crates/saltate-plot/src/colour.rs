//! Colours for series and for maps, all legible to the colour-blind.

pub(crate) type Colour = [u8; 3];

pub(crate) const INK: Colour = [34, 34, 40];
pub(crate) const FAINT: Colour = [105, 105, 115];
pub(crate) const GRID: Colour = [230, 230, 234];
pub(crate) const MISSING: Colour = [170, 170, 170];
pub(crate) const FAILED: Colour = [200, 30, 40];

/// Okabe and Ito's palette, with a darker yellow.
pub(crate) const SERIES: [Colour; 8] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [60, 60, 60],
    [160, 150, 20],
];

/// A ramp from dark violet through teal to yellow, ever lighter, after van der Walt and Smith's viridis.
pub(crate) const SEQUENTIAL: &[Colour] = &[
    [66, 6, 86],
    [70, 46, 124],
    [58, 82, 140],
    [44, 114, 142],
    [34, 144, 140],
    [42, 174, 128],
    [96, 200, 98],
    [174, 220, 50],
    [252, 232, 38],
];

/// A ramp from blue through white to red.
pub(crate) const DIVERGING: &[Colour] = &[
    [20, 60, 130],
    [70, 140, 195],
    [170, 205, 228],
    [248, 248, 246],
    [246, 185, 155],
    [212, 96, 76],
    [130, 10, 36],
];

/// The colour a fraction of the way along a ramp.
pub(crate) fn along(ramp: &[Colour], fraction: f64) -> Colour {
    let place = fraction.clamp(0.0, 1.0) * (ramp.len() - 1) as f64;
    let below = (place as usize).min(ramp.len() - 2);
    std::array::from_fn(|channel| {
        let from = f64::from(ramp[below][channel]);
        let to = f64::from(ramp[below + 1][channel]);
        (from + (to - from) * (place - below as f64)).round() as u8
    })
}
