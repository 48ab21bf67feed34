//! The fuzz target. `make fuzz` runs it, and the test suite replays what it found, from `findings/`.

#![no_main]

mod check;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check::check(bytes);
});
