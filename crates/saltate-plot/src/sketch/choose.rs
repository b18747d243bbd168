//! Dimensions enter; a kind of picture leaves, with a use for each dimension.

use super::{Dimension, Role};

const MAX_SERIES: usize = crate::colour::SERIES.len();
const MAX_QUANTITIES: usize = 12;
/// The panels along a third swept dimension, and the quantities that get such a set.
const MAX_SLICES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Picture {
    Number,
    /// A line for each index of [`Use::Y`].
    Curves,
    /// Like curves, through the least and the greatest values.
    Extremes,
    /// A row of colours for each index of [`Use::Y`].
    Map,
    Matrix,
    /// A map of the greatest value less the least.
    SpreadMap,
    /// A map of where along [`Use::Peak`] the greatest value lies.
    PeakMap,
}

#[derive(Clone, PartialEq)]
pub(super) enum Use {
    X,
    /// Several such dimensions are flattened into one.
    Y,
    /// A panel for each of these indices; the others are left out.
    Panels(Vec<usize>),
    Pooled,
    /// Pooled, but the index of the greatest value is kept.
    Peak,
}

pub(super) struct Choice {
    pub picture: Picture,
    pub uses: Vec<Use>,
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
        let all = |least: usize, has_role: fn(&Role) -> bool| -> Vec<usize> {
            (0..dimensions.len())
                .filter(|&at| dimensions[at].len >= least && has_role(&dimensions[at].role))
                .collect()
        };
        let is_swept = |role: &Role| matches!(role, Role::Swept(_));
        let mut swept = all(2, is_swept);
        if swept.is_empty() {
            swept.extend(all(1, is_swept).first());
        }
        Self {
            time: all(if swept.is_empty() { 1 } else { 2 }, |role| matches!(role, Role::Time(_)))
                .first()
                .copied(),
            frequency: all(2, |role| matches!(role, Role::Frequency(_))).first().copied(),
            items: all(2, |role| matches!(role, Role::Items(_))),
            passes: all(2, |role| matches!(role, Role::Passes(_))),
            repeats: all(2, |role| matches!(role, Role::Repeats)),
            swept,
        }
    }
}

impl Choice {
    pub(super) fn new(dimensions: &[Dimension]) -> Self {
        let roles = Roles::of(dimensions);
        let quantities = if roles.swept.len() > 2 { MAX_SLICES } else { MAX_QUANTITIES };
        let at_first = |dimension: &Dimension| match dimension.role {
            Role::Quantities(_) => Use::Panels((0..dimension.len.min(quantities)).collect()),
            _ => Use::Pooled,
        };
        let mut choice = Self { picture: Picture::Number, uses: dimensions.iter().map(at_first).collect() };
        let count = |sets: &[&[usize]]| sets.concat().iter().map(|&at| dimensions[at].len).product();
        match roles.swept[..] {
            [] => choice.unswept(&roles, count),
            [x] => choice.swept_once(x, &roles, count),
            _ => choice.swept_often(&roles, dimensions),
        }
        choice
    }

    fn draw(&mut self, picture: Picture, x: usize, y: &[&[usize]]) {
        self.picture = picture;
        self.uses[x] = Use::X;
        y.concat().into_iter().for_each(|at| self.uses[at] = Use::Y);
    }

    fn unswept(&mut self, roles: &Roles, count: impl Fn(&[&[usize]]) -> usize) {
        let Roles { items, repeats, .. } = roles;
        match (roles.time, roles.frequency, &items[..]) {
            (Some(time), Some(frequency), _) => self.draw(Picture::Map, time, &[&[frequency]]),
            (Some(x), ..) | (_, Some(x), _) if count(&[repeats, items]) <= MAX_SERIES => {
                self.draw(Picture::Curves, x, &[repeats, items]);
            }
            (Some(x), ..) | (_, Some(x), _) if count(&[items]) <= MAX_SERIES => {
                self.draw(Picture::Curves, x, &[items])
            }
            (None, Some(frequency), _) => self.draw(Picture::Curves, frequency, &[]),
            (Some(time), ..) => {
                // A mean over repeats would cancel the rhythms that a carpet is there to show.
                repeats.iter().for_each(|&at| self.uses[at] = Use::Panels(vec![0]));
                self.draw(Picture::Map, time, &[items]);
            }
            (.., &[.., rows, columns]) => self.draw(Picture::Matrix, columns, &[&[rows]]),
            (.., &[x]) => self.draw(Picture::Curves, x, &[]),
            (.., []) => repeats.iter().take(1).for_each(|&x| self.draw(Picture::Curves, x, &[])),
        }
    }

    fn swept_once(&mut self, x: usize, roles: &Roles, count: impl Fn(&[&[usize]]) -> usize) {
        let Roles { items, passes, .. } = roles;
        let are_few = count(&[passes, items]) <= MAX_SERIES;
        match (roles.time, roles.frequency, &items[..]) {
            (Some(_), None, _) if are_few => self.draw(Picture::Extremes, x, &[passes, items]),
            (Some(_), None, _) => self.draw(Picture::Extremes, x, &[passes]),
            (_, None, _) if are_few => self.draw(Picture::Curves, x, &[passes, items]),
            (_, Some(y), _) | (_, _, &[y]) => {
                passes.iter().for_each(|&at| self.uses[at] = Use::Panels((0..count(&[&[at]])).collect()));
                self.draw(Picture::Map, x, &[&[y]]);
            }
            _ => self.draw(Picture::Curves, x, &[passes]),
        }
    }

    fn swept_often(&mut self, roles: &Roles, dimensions: &[Dimension]) {
        let picture = match (roles.time, roles.frequency) {
            (_, Some(frequency)) => {
                self.uses[frequency] = Use::Peak;
                Picture::PeakMap
            }
            (Some(_), None) => Picture::SpreadMap,
            (None, None) => Picture::Map,
        };
        self.draw(picture, roles.swept[0], &[&roles.swept[1..2]]);
        for (further, &at) in roles.swept[2..].iter().enumerate() {
            let len = dimensions[at].len;
            let slices = len.min(MAX_SLICES);
            self.uses[at] = Use::Panels(match further {
                0 => (0..slices).map(|slice| slice * (len - 1) / (slices - 1)).collect(),
                _ => vec![len / 2],
            });
        }
    }

    /// The dimensions that have this use.
    pub(super) fn used_as<'a>(&self, used: &Use, dimensions: &'a [Dimension]) -> Vec<&'a Dimension> {
        dimensions
            .iter()
            .zip(&self.uses)
            .filter(|(_, own)| *own == used)
            .map(|(dimension, _)| dimension)
            .collect()
    }
}
