//! Constellations, and the bits that label their symbols.

#[cfg(hosted)]
pub(crate) mod pam;
pub(crate) mod qam;
