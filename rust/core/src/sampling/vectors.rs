//! Vector instructions, chosen at run time. They never change a result.

use std::ops::{Add, BitAnd, BitOr, Sub};

#[cfg(target_arch = "x86_64")]
use pulp::{cast, x86::V3};

/// So many 32-bit numbers fill a vector.
pub const LANES: usize = 8;

#[cfg(test)]
thread_local!(pub static IS_SCALAR: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });

/// The instructions at hand. After inlining this is a constant, so asking it costs nothing.
#[derive(Clone, Copy, Default)]
pub struct Cpu {
    #[cfg(target_arch = "x86_64")]
    avx2: Option<V3>,
}

/// Runs a closure, which must be `#[inline(always)]`, with the best instructions of this CPU.
#[inline(always)]
pub fn with_vectors<R>(work: impl FnOnce(Cpu) -> R) -> R {
    #[cfg(test)]
    if IS_SCALAR.get() {
        return work(Cpu::default());
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = V3::try_new() {
        return avx2.vectorize(
            #[inline(always)]
            move || work(Cpu { avx2: Some(avx2) }),
        );
    }
    work(Cpu::default())
}

/// The same for loops that the compiler turns into vector instructions by itself.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    with_vectors(
        #[inline(always)]
        |_| work(),
    )
}

impl Cpu {
    #[inline(always)]
    pub fn vector(self, lanes: [i32; LANES]) -> Vector {
        Vector { lanes, cpu: self }
    }
}

/// Numbers that are worked on at once. A test gives -1 in the lanes that pass, and otherwise 0.
#[derive(Clone, Copy)]
pub struct Vector {
    pub lanes: [i32; LANES],
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    cpu: Cpu,
}

/// A vector, or one number for all lanes.
pub trait Operand: Copy {
    fn lanes(self) -> [i32; LANES];
}

impl Operand for Vector {
    #[inline(always)]
    fn lanes(self) -> [i32; LANES] {
        self.lanes
    }
}

impl Operand for i32 {
    #[inline(always)]
    fn lanes(self) -> [i32; LANES] {
        [self; LANES]
    }
}

/// Defines an operation by its instruction, and by what that does to each lane.
macro_rules! operation {
    ($visibility:vis $name:ident($other:ty), $instruction:ident, $each:expr) => {
        #[inline(always)]
        $visibility fn $name(mut self, other: $other) -> Self {
            let other = other.lanes();
            #[cfg(target_arch = "x86_64")]
            if let Some(V3 { avx2, .. }) = self.cpu.avx2 {
                return self.cpu.vector(cast(avx2.$instruction(cast(self.lanes), cast(other))));
            }
            for lane in 0..LANES {
                self.lanes[lane] = $each(self.lanes[lane], other[lane]);
            }
            self
        }
    };
    ($operator:ident::$name:ident, $instruction:ident, $each:expr) => {
        impl<T: Operand> $operator<T> for Vector {
            type Output = Self;
            operation!($name(T), $instruction, $each);
        }
    };
}

operation!(Add::add, _mm256_add_epi32, i32::wrapping_add);
operation!(Sub::sub, _mm256_sub_epi32, i32::wrapping_sub);
operation!(BitAnd::bitand, _mm256_and_si256, i32::bitand);
operation!(BitOr::bitor, _mm256_or_si256, i32::bitor);

impl Vector {
    operation!(pub exceeds(impl Operand), _mm256_cmpgt_epi32, |a, b| -i32::from(a > b));
    operation!(pub equals(impl Operand), _mm256_cmpeq_epi32, |a, b| -i32::from(a == b));
    operation!(pub not_and(impl Operand), _mm256_andnot_si256, |a: i32, b: i32| !a & b);

    /// Each lane as an index, to what `term` gives for it.
    #[inline(always)]
    pub fn look_up(mut self, term: impl Fn(usize) -> i32) -> Self {
        for lane in 0..LANES {
            self.lanes[lane] = term(self.lanes[lane] as u32 as usize);
        }
        self
    }

    /// The set of the negative lanes.
    #[inline(always)]
    pub fn negatives(self) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if let Some(V3 { avx, .. }) = self.cpu.avx2 {
            return avx._mm256_movemask_ps(cast(self.lanes)) as u64;
        }
        (0..LANES).map(|lane| u64::from(self.lanes[lane] < 0) << lane).sum()
    }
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
