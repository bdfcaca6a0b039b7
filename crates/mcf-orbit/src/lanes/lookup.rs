//! One of four numbers for each lane. On x86 that is one permutation, which the portable vectors lack.

use pulp::Simd;

pub(super) const CASES: usize = 4;
pub(super) type Table = [f64; CASES];

pub(super) trait Lookup<S: Simd>: Copy {
    /// The mark of a case, in every lane. Marks are only selected, never computed with.
    fn case(self, index: usize) -> S::f64s;

    /// The entry of the case that each lane is marked with.
    fn entry(self, table: &Table, cases: S::f64s) -> S::f64s;
}

/// The places of the two halves of an entry.
#[inline(always)]
fn mark<S: Simd>(index: usize) -> S::f64s {
    let (mut marks, low): (S::f64s, u64) = (bytemuck::Zeroable::zeroed(), 2 * index as u64);
    bytemuck::cast_slice_mut(std::slice::from_mut(&mut marks)).fill(low | (low + 1) << 32);
    marks
}

/// Lane by lane.
#[derive(Clone, Copy)]
pub(super) struct Plain;

impl<S: Simd> Lookup<S> for Plain {
    #[inline(always)]
    fn case(self, index: usize) -> S::f64s {
        mark::<S>(index)
    }

    #[inline(always)]
    fn entry(self, table: &Table, mut cases: S::f64s) -> S::f64s {
        for lane in bytemuck::cast_slice_mut::<_, u64>(std::slice::from_mut(&mut cases)) {
            *lane = table[*lane as usize / 2 % CASES].to_bits();
        }
        cases
    }
}

#[cfg(target_arch = "x86_64")]
impl<S: Simd> Lookup<S> for pulp::x86::V3 {
    #[inline(always)]
    fn case(self, index: usize) -> S::f64s {
        mark::<S>(index)
    }

    #[inline(always)]
    fn entry(self, table: &Table, cases: S::f64s) -> S::f64s {
        bytemuck::cast(self.avx2._mm256_permutevar8x32_ps(bytemuck::cast(*table), bytemuck::cast(cases)))
    }
}

#[cfg(target_arch = "x86_64")]
impl<S: Simd> Lookup<S> for pulp::x86::V4 {
    #[inline(always)]
    fn case(self, index: usize) -> S::f64s {
        mark::<S>(index)
    }

    #[inline(always)]
    fn entry(self, table: &Table, cases: S::f64s) -> S::f64s {
        let both = self.avx512f._mm512_broadcast_f64x4(bytemuck::cast(*table));
        bytemuck::cast(self.avx512f._mm512_permutexvar_ps(bytemuck::cast(cases), bytemuck::cast(both)))
    }
}

/// Runs its body with the lookup that fits the vectors of `$simd`. A closure would not get the instruction set.
macro_rules! with_lookup {
    ($simd:ty, |$lookup:ident| $body:expr) => {
        match <$simd>::F64_LANES {
            #[cfg(target_arch = "x86_64")]
            8 => {
                let $lookup = pulp::x86::V4::try_new().expect("only AVX-512 has eight lanes");
                $body
            }
            #[cfg(target_arch = "x86_64")]
            4 => {
                let $lookup = pulp::x86::V3::try_new().expect("only AVX2 has four lanes");
                $body
            }
            _ => {
                let $lookup = super::lookup::Plain;
                $body
            }
        }
    };
}
pub(super) use with_lookup;
