//! Another Rust static library, with a runtime of its own.

/// Unwinds through its own frames, and says whether that worked.
#[unsafe(no_mangle)]
pub extern "C" fn other_unwinds() -> bool {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err()
}
