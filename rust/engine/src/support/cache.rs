//! Hints to the processor, for graphs that outgrow its cache.

/// How many steps ahead a loop asks for the memory that it will need.
pub(crate) const LOOKAHEAD: usize = 32;

/// Starts to fetch `items[at]`, if there is one, and does not wait for it. Only on x86.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    #[cfg(target_feature = "sse")]
    items.get(at).into_iter().for_each(safe_arch::prefetch_t0);
    #[cfg(not(target_feature = "sse"))]
    let _ = (items, at);
}
