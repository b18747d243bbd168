//! Dimensions enter; a kind of picture leaves, with a use for each dimension.

use super::dimension::{Dimension, Role};

const MAX_SERIES: usize = crate::colour::SERIES.len();
const MAX_QUANTITIES: usize = 12;
/// The most panels along a third swept dimension, and the most quantities that get such a set of panels.
const MAX_SLICES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Picture {
    Number,
    /// A line for each index of [`DimensionUse::Y`].
    Curves,
    /// Two lines for each index, through the least and the greatest values.
    Extremes,
    /// A row of colours for each index of [`DimensionUse::Y`].
    Map,
    Matrix,
    /// A map of the greatest value less the least.
    SpreadMap,
    /// A map of where along [`DimensionUse::Peak`] the greatest value lies.
    PeakMap,
}

#[derive(Clone, PartialEq)]
pub(super) enum DimensionUse {
    X,
    /// The dimension gives the curves or the rows. Several such dimensions are flattened into one.
    Y,
    /// Each of these indices gets a panel, and the others are left out.
    Panels(Vec<usize>),
    Pooled,
    /// The dimension is pooled, but the index of the greatest value is kept.
    Peak,
}

pub(super) struct PictureChoice {
    pub picture: Picture,
    pub uses: Vec<DimensionUse>,
}

/// The dimensions of each role. Those of length 1 play no part, unless they are all there is to draw along.
struct Roles {
    swept: Vec<usize>,
    time: Option<usize>,
    frequency: Option<usize>,
    items: Vec<usize>,
    passes: Vec<usize>,
    repeats: Vec<usize>,
}

impl Roles {
    fn of(dimensions: &[Dimension]) -> Self {
        let with_role = |min_len: usize, has_role: fn(&Role) -> bool| -> Vec<usize> {
            (0..dimensions.len())
                .filter(|&at| dimensions[at].len >= min_len && has_role(&dimensions[at].role))
                .collect()
        };
        let is_swept = |role: &Role| matches!(role, Role::Swept(_) | Role::Scattered(_));
        let mut swept = with_role(2, is_swept);
        if swept.is_empty() {
            swept.extend(with_role(1, is_swept).first());
        }
        let min_time_len = if swept.is_empty() { 1 } else { 2 };
        Self {
            time: with_role(min_time_len, |role| matches!(role, Role::Time(_))).first().copied(),
            frequency: with_role(2, |role| matches!(role, Role::Frequency(_))).first().copied(),
            items: with_role(2, |role| matches!(role, Role::Items(_))),
            passes: with_role(2, |role| matches!(role, Role::Passes(_))),
            repeats: with_role(2, |role| matches!(role, Role::Repeats)),
            swept,
        }
    }
}

impl PictureChoice {
    pub(super) fn new(dimensions: &[Dimension]) -> Self {
        let roles = Roles::of(dimensions);
        let quantities = if roles.swept.len() > 2 { MAX_SLICES } else { MAX_QUANTITIES };
        let default_use = |dimension: &Dimension| match dimension.role {
            Role::Quantities(_) => DimensionUse::Panels((0..dimension.len.min(quantities)).collect()),
            _ => DimensionUse::Pooled,
        };
        let mut choice =
            Self { picture: Picture::Number, uses: dimensions.iter().map(default_use).collect() };
        match roles.swept[..] {
            [] => choice.choose_without_sweep(&roles, dimensions),
            [x] => choice.choose_for_one_sweep(x, &roles, dimensions),
            _ => choice.choose_for_several_sweeps(&roles, dimensions),
        }
        choice
    }

    fn assign(&mut self, picture: Picture, x: usize, y: &[usize]) {
        self.picture = picture;
        self.uses[x] = DimensionUse::X;
        for &at in y {
            self.uses[at] = DimensionUse::Y;
        }
    }

    fn choose_without_sweep(&mut self, roles: &Roles, dimensions: &[Dimension]) {
        let Roles { items, repeats, .. } = roles;
        let repeats_and_items = [&repeats[..], items].concat();
        match (roles.time, roles.frequency) {
            (Some(time), Some(frequency)) => self.assign(Picture::Map, time, &[frequency]),
            (Some(x), None) | (None, Some(x)) if fit_as_series(&repeats_and_items, dimensions) => {
                self.assign(Picture::Curves, x, &repeats_and_items)
            }
            (Some(x), None) | (None, Some(x)) if fit_as_series(items, dimensions) => {
                self.assign(Picture::Curves, x, items)
            }
            (None, Some(frequency)) => self.assign(Picture::Curves, frequency, &[]),
            (Some(time), None) => {
                // A mean over repeats would cancel the rhythms that a carpet plot is there to show.
                for &at in repeats {
                    self.uses[at] = DimensionUse::Panels(vec![0]);
                }
                self.assign(Picture::Map, time, items);
            }
            (None, None) => {
                if let [.., rows, columns] = items[..] {
                    self.assign(Picture::Matrix, columns, &[rows]);
                } else if let Some(&x) = items.first().or(repeats.first()) {
                    self.assign(Picture::Curves, x, &[]);
                }
            }
        }
    }

    fn choose_for_one_sweep(&mut self, x: usize, roles: &Roles, dimensions: &[Dimension]) {
        let Roles { items, passes, .. } = roles;
        let passes_and_items = [&passes[..], items].concat();
        let are_few = fit_as_series(&passes_and_items, dimensions);
        match (roles.time, roles.frequency, &items[..]) {
            (Some(_), None, _) if are_few => self.assign(Picture::Extremes, x, &passes_and_items),
            (Some(_), None, _) => self.assign(Picture::Extremes, x, passes),
            (_, None, _) if are_few => self.assign(Picture::Curves, x, &passes_and_items),
            (_, Some(y), _) | (_, _, &[y]) => {
                for &at in passes {
                    self.uses[at] = DimensionUse::Panels((0..dimensions[at].len).collect());
                }
                self.assign(Picture::Map, x, &[y]);
            }
            _ => self.assign(Picture::Curves, x, passes),
        }
    }

    fn choose_for_several_sweeps(&mut self, roles: &Roles, dimensions: &[Dimension]) {
        let picture = match (roles.time, roles.frequency) {
            (_, Some(frequency)) => {
                self.uses[frequency] = DimensionUse::Peak;
                Picture::PeakMap
            }
            (Some(_), None) => Picture::SpreadMap,
            (None, None) => Picture::Map,
        };
        self.assign(picture, roles.swept[0], &[roles.swept[1]]);
        for (further, &at) in roles.swept[2..].iter().enumerate() {
            let len = dimensions[at].len;
            let slices = len.min(MAX_SLICES);
            self.uses[at] = DimensionUse::Panels(match further {
                0 => (0..slices).map(|slice| slice * (len - 1) / (slices - 1)).collect(),
                _ => vec![len / 2],
            });
        }
    }

    /// The dimensions that have this use.
    pub(super) fn used_as<'a>(&self, used: &DimensionUse, dimensions: &'a [Dimension]) -> Vec<&'a Dimension> {
        dimensions
            .iter()
            .zip(&self.uses)
            .filter(|(_, own)| *own == used)
            .map(|(dimension, _)| dimension)
            .collect()
    }
}

/// Whether there are colours enough to give each combination of these dimensions' indices a curve.
fn fit_as_series(chosen: &[usize], dimensions: &[Dimension]) -> bool {
    chosen.iter().map(|&at| dimensions[at].len).product::<usize>() <= MAX_SERIES
}
