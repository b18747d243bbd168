//! Views of the inputs and outputs of a step kernel.

use saltate_kernel::{Real, Tile};

/// The inputs of a lane block's step kernel, from some step on: `[step][tile][feed]`.
pub(crate) struct Feeds<'a, T: Real> {
    pub cells: &'a mut [Tile<T>],
    pub tiles: usize,
    pub width: usize,
}

impl<T: Real> Feeds<'_, T> {
    #[inline(always)]
    pub(crate) fn at(&mut self, step: usize, tile: usize, feed: usize) -> &mut Tile<T> {
        &mut self.cells[(step * self.tiles + tile) * self.width + feed]
    }

    /// One feed at one step: the cell of a tile is at that tile's number times the width.
    #[inline(always)]
    pub(crate) fn column(&mut self, step: usize, feed: usize) -> &mut [Tile<T>] {
        &mut self.cells[step * self.tiles * self.width..][feed..self.tiles * self.width]
    }
}

/// A feed that is the sum of a source, and that source's place in the history.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channel {
    pub feed: usize,
    pub slot: usize,
}

/// One output of a kernel: every `stride`-th cell.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a, T: Real> {
    pub cells: &'a [Tile<T>],
    pub stride: usize,
}

impl<'a, T: Real> Column<'a, T> {
    #[inline(always)]
    pub(crate) fn at(self, row: usize) -> &'a Tile<T> {
        &self.cells[row * self.stride]
    }
}
