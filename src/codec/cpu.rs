//! Function multiversioning: hot loops are compiled twice on x86-64, and chosen between at run time.

/// Runs `work` with AVX2 and BMI2 if the processor has them. The result is the same either way.
///
/// Only code that is inlined gains, so mark `work`, and all that it calls often, `#[inline(always)]`.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+movbe+popcnt"))]
pub(super) fn with_best_instructions<T, F: FnOnce() -> T>(work: F) -> T {
    work()
}
