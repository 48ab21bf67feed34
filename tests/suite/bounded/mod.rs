//! Decoding within bounds where the basis is not obtuse, or is banded: trellises, orthogonal parts and searches.

mod boxes;
mod calls;
mod channel;
mod long_blocks;
mod trellis;
mod vectors;
