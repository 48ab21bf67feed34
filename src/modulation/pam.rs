//! The Gray labels of PAM: level `l`, counted from the lowest, has the label `l ^ (l >> 1)`.

pub(crate) fn gray_bit(level: i64, bit: u32) -> i64 {
    (level ^ level >> 1) >> bit & 1
}

/// The levels of PAM, one below and one above `level`, that are nearest with the other value of Gray bit `bit`.
/// That bit changes at the odd multiples of `2^bit`.
pub(crate) fn nearest_flips(level: i64, bit: u32) -> [i64; 2] {
    let half = 1 << bit;
    let period = 2 << bit;
    let start = level - (level + half).rem_euclid(period);
    [start - 1, start + period]
}
