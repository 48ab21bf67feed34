//! Defines `cfg(hosted)` for targets with an operating system.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(hosted)");
    let os = std::env::var("CARGO_CFG_TARGET_OS").expect("cargo names the target's OS");
    if os != "none" {
        println!("cargo::rustc-cfg=hosted");
    }
    if os == "linux" {
        // Idle batch workers run this library's code, so `dlclose` must not unmap it.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
