//! Lays streams out in tiles for a kernel, and reads its one output back.

use saltate_kernel::{Frame, LANES, Tile};

use super::call::OpCall;

/// How many tiles of each input go into one call of a kernel.
const TILES: usize = 128;

impl OpCall<'_, '_> {
    pub(super) fn map(&mut self, repeated: &[bool]) {
        let kernel = self.kernel.expect("a map has a kernel");
        if self.inputs.iter().zip(repeated).any(|(input, &repeated)| repeated && !input.ended) {
            return;
        }
        let streams = self.inputs.iter().zip(repeated).filter(|&(_, &repeated)| !repeated);
        let mut ready = streams.map(|(input, _)| input.values.len()).min().unwrap_or(0);
        let arity = repeated.len();
        while ready > 0 {
            let count = ready.min(TILES * LANES);
            let tiles = count.div_ceil(LANES);
            let (inputs, outputs) =
                room(&mut self.scratch.tiles, tiles * (arity + 1)).split_at_mut(tiles * arity);
            for (slot, (input, &repeated)) in self.inputs.iter_mut().zip(repeated).enumerate() {
                let values = if repeated {
                    cycle(input.values, self.progress.seen, count, &mut self.scratch.numbers)
                } else {
                    input.take(count)
                };
                spread(values, &mut inputs[slot..], arity);
            }
            kernel.run(Frame { steps: 1, tiles, inputs, outputs, ..Frame::default() });
            self.out.extend_from_slice(&Tile::flatten(outputs)[..count]);
            self.progress.seen += count;
            ready -= count;
        }
    }

    pub(super) fn scan(&mut self, width: usize, initial: &[f64]) {
        let kernel = self.kernel.expect("a scan has a kernel");
        let tiles = width.div_ceil(LANES);
        let arity = self.inputs.len();
        let mut ready = self.ready() / width;
        if ready == 0 {
            return;
        }
        let most_steps = TILES.div_ceil(tiles);
        let memory = &mut self.progress.memory;
        if memory.is_empty() {
            memory.extend((0..tiles).flat_map(|_| initial).flat_map(|&value| [value; LANES]));
        }
        let all = room(&mut self.scratch.tiles, tiles * (initial.len() + most_steps * (arity + 1)));
        let (state, rest) = all.split_at_mut(tiles * initial.len());
        let (inputs, outputs) = rest.split_at_mut(most_steps * tiles * arity);
        Tile::flatten_mut(state).copy_from_slice(memory);
        while ready > 0 {
            let steps = ready.min(most_steps);
            for (slot, input) in self.inputs.iter_mut().enumerate() {
                for (step, row) in input.take(steps * width).chunks_exact(width).enumerate() {
                    spread(row, &mut inputs[step * tiles * arity + slot..], arity);
                }
            }
            kernel.run(Frame { steps, tiles, state, inputs, outputs, ..Frame::default() });
            for row in outputs.chunks_exact(tiles).take(steps) {
                self.out.extend_from_slice(&Tile::flatten(row)[..width]);
            }
            ready -= steps;
        }
        memory.copy_from_slice(Tile::flatten(state));
    }
}

/// The first `count` tiles of the buffer, which grows if it has fewer.
fn room(tiles: &mut Vec<Tile<f64>>, count: usize) -> &mut [Tile<f64>] {
    tiles.resize(tiles.len().max(count), Tile::default());
    &mut tiles[..count]
}

/// Writes `values` to every `stride`-th tile. Spare lanes repeat a value, so that they hold nothing odd.
fn spread(values: &[f64], tiles: &mut [Tile<f64>], stride: usize) {
    let (whole, rest) = values.as_chunks::<LANES>();
    for (index, lanes) in whole.iter().enumerate() {
        tiles[index * stride].lanes = *lanes;
    }
    if let Some(&last) = rest.last() {
        tiles[whole.len() * stride].lanes =
            std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(last));
    }
}

/// `count` numbers of `period` repeated without end, from position `from`.
fn cycle<'a>(period: &[f64], from: usize, count: usize, buffer: &'a mut Vec<f64>) -> &'a [f64] {
    buffer.clear();
    if let [value] = *period {
        buffer.resize(count, value);
    }
    let mut start = from % period.len();
    while buffer.len() < count {
        buffer.extend_from_slice(&period[start..period.len().min(start + count - buffer.len())]);
        start = 0;
    }
    buffer
}
