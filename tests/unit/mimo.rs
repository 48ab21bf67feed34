//! The detector gives the same results on every instruction set, which only its own code can choose.

use super::*;
use crate::mimo::elements::Detections;
use crate::numeric::Simd;

fn llrs<T: Real>(configuration: Configuration) -> Vec<f64> {
    let (count, shape) = (21, &configuration.shape);
    let sample = |k: usize| [libm::sin((k * k) as f64), libm::cos(1.7 * (k * k) as f64)].map(T::of);
    let samples: Vec<_> = (0..4 * count * (1 + shape.transmit)).map(sample).collect();
    let (received, channels) = samples.split_at(4 * count);
    let mut llrs = vec![T::ZERO; count * shape.bits];
    let outputs = Detections { llrs: Some(&mut llrs), ..Detections::default() };
    let mut elements = Elements { shape, count, channels, received, variances: &[T::of(0.1); 21], outputs };
    let mut workspace = vec![0xff; configuration.workspace_bytes::<T>()];
    configuration.check_and_detect(&mut elements, Scratch::new(&mut workspace)).unwrap();
    llrs.into_iter().map(T::to_f64).collect()
}

#[test]
fn vector_and_portable_code_give_the_same_llrs() {
    for bits_per_symbol in [&[4, 6][..], &[2, 1, 4], &[4; 4]] {
        let vector = Configuration::new(4, bits_per_symbol, f64::INFINITY, 0).unwrap();
        assert!(!matches!(vector.simd, Simd::Portable), "this test needs a processor with AVX2 or NEON");
        let mut portable = vector;
        portable.simd = Simd::Portable;
        let expected = llrs::<f64>(portable);
        assert!(!expected.contains(&0.0));
        for (found, accuracy) in
            [(llrs::<f64>(vector), 1e-10), (llrs::<f32>(vector), 1e-3), (llrs::<f32>(portable), 1e-3)]
        {
            assert!(found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < accuracy));
        }
    }
}
