//! LZF, the compression that h5py has built in.

/// Returns `None` if the data are damaged, or unpack to more than `limit` bytes.
pub(super) fn unpack(packed: &[u8], limit: usize) -> Option<Vec<u8>> {
    /// A control byte below this announces plain bytes. Any other holds a length and the top of a distance.
    const LITERALS: usize = 32;
    /// This length goes on in the next byte.
    const LONG: usize = 7;
    let mut input = packed.iter().copied();
    let mut output = Vec::new();
    while let Some(control) = input.next().map(usize::from) {
        if control < LITERALS {
            for _ in 0..=control {
                output.push(input.next()?);
            }
        } else {
            let more = if control / LITERALS == LONG { input.next()? } else { 0 };
            let distance = 256 * (control % LITERALS) + usize::from(input.next()?) + 1;
            let start = output.len().checked_sub(distance)?;
            // The copy may overlap its own output, so it goes byte by byte.
            for at in start..start + control / LITERALS + usize::from(more) + 2 {
                output.push(output[at]);
            }
        }
        if output.len() > limit {
            return None;
        }
    }
    Some(output)
}
