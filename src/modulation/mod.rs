//! Constellations, and the bits that label their symbols.

#[cfg(hosted)]
pub(crate) mod pam;
pub(crate) mod qam;

#[cfg(hosted)]
pub(crate) use pam::{gray_bit, nearest_flips};
pub(crate) use qam::{MAX_AXIS_BITS, MAX_LEVELS, Qam};
