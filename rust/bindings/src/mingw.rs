//! MinGW's `fma` can be off in the last bit, which would change a seeded run.

/// `mul_add` calls this wherever it is not compiled to the instruction.
// SAFETY: it has the signature and the meaning of C's `fma`, in whose place it is linked.
#[unsafe(no_mangle)]
extern "C" fn fma(x: f64, y: f64, z: f64) -> f64 {
    libm::fma(x, y, z)
}
