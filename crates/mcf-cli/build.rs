//! Most runs of `mcf` take two milliseconds, much of it in page faults while the program is loaded. Linking it at a fixed
//! address spares it thousands of relocations.

fn main() {
    let target = |key: &str| std::env::var(key).unwrap_or_default();
    let dynamic = !target("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if target("CARGO_CFG_TARGET_OS") == "linux" && target("CARGO_CFG_TARGET_ENV") == "gnu" && dynamic {
        println!("cargo::rustc-link-arg-bins=-no-pie");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
