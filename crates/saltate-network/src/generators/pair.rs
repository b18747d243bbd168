//! The edges that the generators give.

/// An edge, as (source, target). Without `directed` it also runs back.
pub(super) type Pair = (u32, u32);
