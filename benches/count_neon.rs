//! Decodes the same targets with the processor's own kernels and with the portable ones. `count_neon`, beside this
//! file, counts the instructions between the calls of [`mark`].

use std::hint::black_box;

use vfk::ndarray::Array2;
use vfk::{Lattice, Options, Result, Scalar};

const TARGETS: usize = 48;

#[inline(never)]
#[allow(unsafe_code, reason = "the trace must show this name")]
#[unsafe(no_mangle)]
extern "C" fn mark() {
    black_box(());
}

/// Entries that are uniform on ±`size`, from a fixed sequence.
fn scattered(rows: usize, columns: usize, size: f64) -> Array2<f64> {
    let mut state = (rows * columns) as u64;
    Array2::from_shape_simple_fn((rows, columns), || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        size * ((state >> 11) as f64 / (1_u64 << 52) as f64 - 1.0)
    })
}

fn row<T: Scalar>(name: &str, lattices: &[Lattice; 2], targets: &Array2<T>) -> Result<()> {
    for batch in [false, true] {
        println!("{name}, {} | {TARGETS}", if batch { "batch" } else { "one by one" });
        for lattice in lattices {
            let mut coefficients = vec![0; TARGETS * lattice.dimension()];
            let (targets, each) = (targets.as_slice().expect("rows lie in order"), lattice.dimension());
            // The first call in a precision prepares its tables.
            lattice.decode_into(&targets[..each], only(&mut coefficients[..each]))?;
            mark();
            if batch {
                lattice.decode_batch_into(targets, only(&mut coefficients), 1)?;
            } else {
                for (target, out) in targets.chunks(each).zip(coefficients.chunks_mut(each)) {
                    lattice.decode_into(target, only(out))?;
                }
            }
            mark();
        }
    }
    Ok(())
}

fn only<T>(coefficients: &mut [i64]) -> vfk::Outputs<'_, T> {
    vfk::Outputs { coefficients: Some(coefficients), points: None, distances_sq: None }
}

fn main() -> Result<()> {
    for (family, n) in
        [("Dense", 3), ("Dense", 8), ("Dense", 16), ("Dense", 32), ("Dense", 64), ("General", 16)]
    {
        let make = |portable| match family {
            "Dense" => {
                Options::new().portable(portable).superbasis(Lattice::random(n, 1)?.superbasis()?.view())
            }
            _ => Options::new().portable(portable).general(scattered(n, n, 1.0).view()),
        };
        let (lattices, targets) = ([make(false)?, make(true)?], scattered(TARGETS, n, 20.0));
        row(&format!("{family}, n = {n}, f64"), &lattices, &targets)?;
        row(&format!("{family}, n = {n}, f32"), &lattices, &targets.mapv(|entry| entry as f32))?;
    }
    Ok(())
}
