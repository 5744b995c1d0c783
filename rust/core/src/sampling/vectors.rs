//! Vector instructions, chosen at run time. They never change a result.

/// So many 32-bit numbers fill a vector.
pub const LANES: usize = 8;
pub type Lanes<T> = [T; LANES];

#[cfg(test)]
thread_local!(pub static IS_SCALAR: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// Runs a closure, which must be `#[inline(always)]`, with the best instructions of this CPU.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(test)]
    if IS_SCALAR.get() {
        return work();
    }
    pulp::Arch::new().dispatch(work)
}

/// Unlike `array::from_fn`, it is always inlined, and so compiled to the chosen instructions.
#[inline(always)]
pub fn lanes<T: Copy + Default>(mut of: impl FnMut(usize) -> T) -> Lanes<T> {
    let mut lanes = [T::default(); LANES];
    for (lane, value) in lanes.iter_mut().enumerate() {
        *value = of(lane);
    }
    lanes
}

/// A bit for each lane that is true.
#[inline(always)]
pub fn mask(lanes: Lanes<bool>) -> u8 {
    let mut mask = 0;
    for (lane, is_set) in lanes.into_iter().enumerate() {
        mask |= u8::from(is_set) << lane;
    }
    mask
}

/// The indices of the bits that are set, in rising order.
#[inline(always)]
pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}
