//! Buffers that are reused from block to block.

/// The first `length` items of `buffer`, which grows if it must and is never cleared.
pub(super) fn scratch<T: Default + Clone>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        *buffer = vec![T::default(); length.next_power_of_two()];
    }
    &mut buffer[..length]
}
