//! The two halves of a counting sort.
//!
//! Count each key at `first[key + 2]`, take [`running_totals`], then [`claim`] a place for each item
//! from `first[key + 1]`. The items of a key then lie at `first[key]..first[key + 1]`.

pub(crate) fn running_totals(counts: &mut [u32]) {
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}

/// Returns the cursor's place, and advances it.
pub(crate) fn claim(cursor: &mut u32) -> usize {
    *cursor += 1;
    *cursor as usize - 1
}
