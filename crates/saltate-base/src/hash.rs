//! Stored files hold these hashes, so they must never change.

/// A hash that is the same on every machine and in every release. It guards against accidents only.
pub fn stable_hash(bytes: &[u8]) -> u64 {
    bytes.chunks(8).fold(bytes.len() as u64, |hash, chunk| {
        let mut word = [0; 8];
        word[..chunk.len()].copy_from_slice(chunk);
        // The finaliser of SplitMix64.
        let x = (hash ^ u64::from_le_bytes(word)).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        x ^ (x >> 31)
    })
}

/// The [`stable_hash`] of the numbers' little-endian bytes.
pub fn hash_numbers(numbers: impl IntoIterator<Item = f64>) -> u64 {
    stable_hash(&numbers.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<u8>>())
}
