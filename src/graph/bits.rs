//! Sets of vertices as bits, 64 to a word.

pub(crate) const fn words_for(vertices: usize) -> usize {
    vertices.div_ceil(64)
}

pub(crate) fn contains(set: &[u64], vertex: usize) -> bool {
    set[vertex / 64] >> (vertex % 64) & 1 != 0
}

/// Inserts `vertex` if `condition` holds, without a branch.
pub(crate) fn insert_if(set: &mut [u64], vertex: usize, condition: bool) {
    set[vertex / 64] |= u64::from(condition) << (vertex % 64);
}

/// Removes `vertex` if `condition` holds, without a branch.
pub(crate) fn remove_if(set: &mut [u64], vertex: usize, condition: bool) {
    set[vertex / 64] &= !(u64::from(condition) << (vertex % 64));
}

/// The vertices in word number `index` of a set, in ascending order.
pub(crate) fn members(index: usize, mut word: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let vertex = (word != 0).then(|| 64 * index + word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        vertex
    })
}
