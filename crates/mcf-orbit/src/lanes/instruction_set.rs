//! The vector instructions that are used: the widest that the processor has and `MCF_SIMD` allows.

use std::sync::OnceLock;

use mcf_core::Undecided;

fn chosen() -> &'static Result<pulp::Arch, String> {
    static CHOSEN: OnceLock<Result<pulp::Arch, String>> = OnceLock::new();
    CHOSEN.get_or_init(|| match std::env::var("MCF_SIMD").unwrap_or_default().to_ascii_lowercase().as_str() {
        "" | "avx512" => Ok(pulp::Arch::new()),
        "avx2" => Ok(at_most_avx2()),
        "scalar" => Ok(pulp::Arch::Scalar),
        other => Err(format!("MCF_SIMD is {other:?}; it can be avx512, avx2 or scalar")),
    })
}

fn at_most_avx2() -> pulp::Arch {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return pulp::x86::V3::try_new().map_or(pulp::Arch::Scalar, pulp::Arch::V3);
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    pulp::Arch::new()
}

/// Fails if the environment variable `MCF_SIMD` has a value that means nothing. Orbits then use no vectors.
pub fn check_instruction_set() -> Result<(), Undecided> {
    chosen().as_ref().map(drop).map_err(Undecided::new)
}

/// Runs `work` with those instructions.
pub fn dispatch<W: pulp::WithSimd>(work: W) -> W::Output {
    chosen().as_ref().map_or(pulp::Arch::Scalar, |arch| *arch).dispatch(work)
}
