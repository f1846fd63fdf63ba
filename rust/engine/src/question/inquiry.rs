//! The questions about all wanted cycles together.

/// What is asked about all the cycles together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inquiry {
    /// The number of cycles.
    Count,
    /// The number of cycles, and the number that use each edge.
    CountByEdge,
    /// Some cycles, drawn uniformly and independently. With one worker, the seed decides which.
    Sample {
        /// The number of draws.
        size: usize,
        /// The seed of the random numbers.
        seed: u64,
    },
}
