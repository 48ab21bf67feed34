//! The tests of the public Rust and C interfaces, in one program so that they link once.

mod abi;
mod accuracy;
mod bad_input;
mod batches;
mod certificates;
mod detector;
mod detector_calls;
mod docs;
mod exactness;
mod findings;
mod general;
mod general_calls;
mod geometry;
mod header;
mod layers;
mod least_squares;
mod noise;
mod receiver;
mod reduction;
mod reference;
mod sizes;
mod spread_weights;
mod support;
mod unwrapping;
mod vectors;
