//! The variables that one column's lasso is solved on.

use pulp::Simd;

use super::bounds::Bounds;
use super::real::{PAD, Pack, Real, set_bits};

/// The most entries that join an empty working set at once.
const FIRST_GROWTH: usize = 24;

/// The members among `PAD` successive variables.
struct Stretch {
    first: u32,
    /// The number of members before it.
    before: u32,
    members: u16,
}

#[derive(Default)]
pub struct WorkingSet {
    /// A bit for each variable that is joining, and for each that has a coefficient.
    bits: Vec<u16>,
    support: Vec<u16>,
    stretches: Vec<Stretch>,
    members: Vec<u32>,
    candidates: Vec<(f32, u32)>,
}

impl WorkingSet {
    /// The members, ascending.
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    /// Becomes the support and the worst of the entries where `w` is within `margin` of its bounds or beyond.
    /// Tells whether there were any of those.
    #[inline(always)]
    pub fn choose<S: Simd, T: Real>(
        &mut self,
        simd: S,
        support: &[(u32, T)],
        w: &[T],
        bounds: Bounds<'_, T>,
        margin: T,
    ) -> bool {
        let (factor, least) = (T::splat(simd, bounds.factor), T::splat(simd, -margin));
        let (chunks, centres, widths) =
            (w.as_chunks::<PAD>().0, bounds.centre.as_chunks::<PAD>().0, bounds.widths.as_chunks::<PAD>().0);
        self.bits.resize(chunks.len(), 0);
        for ((bits, w), (centre, widths)) in self.bits.iter_mut().zip(chunks).zip(centres.iter().zip(widths))
        {
            let (w, centre, widths) = (T::lanes::<S>(w), T::lanes::<S>(centre), T::lanes::<S>(widths));
            *bits = 0;
            for i in 0..w.len() {
                let excess =
                    T::abs(Pack(simd, w[i]) - Pack(simd, centre[i])) - factor * Pack(simd, widths[i]);
                *bits |= (T::above(excess, least) << (i * Pack::<T, S>::WIDTH)) as u16;
            }
        }
        self.support.clear();
        self.support.resize(chunks.len(), 0);
        // The terms ascend, so a stretch's bits build up in a register.
        let (mut stretch, mut held) = (0, 0);
        for k in support.iter().map(|term| term.0 as usize) {
            held = std::hint::select_unpredictable(k / PAD == stretch, held, 0) | 1 << (k % PAD);
            stretch = k / PAD;
            self.support[stretch] = held;
        }
        self.bits[bounds.own / PAD] &= !(1 << (bounds.own % PAD));
        self.bits[chunks.len() - 1] &= u16::MAX >> (w.len() - bounds.size);
        let mut count = 0;
        for (bits, held) in self.bits.iter_mut().zip(&self.support) {
            *bits &= !held;
            count += bits.count_ones();
        }
        let room = support.len().max(FIRST_GROWTH);
        if count as usize > room {
            self.keep_worst(room, w, bounds);
        }
        self.stretches.clear();
        self.members.clear();
        for (at, members) in self
            .bits
            .iter()
            .zip(&self.support)
            .map(|(new, held)| new | held)
            .enumerate()
            .filter(|at| at.1 != 0)
        {
            let first = (at * PAD) as u32;
            self.stretches.push(Stretch { first, before: self.members.len() as u32, members });
            for lane in set_bits(members.into()) {
                self.members.push(first + lane as u32);
            }
        }
        count > 0
    }

    fn keep_worst<T: Real>(&mut self, room: usize, w: &[T], bounds: Bounds<'_, T>) {
        self.candidates.clear();
        for (at, bits) in self.bits.iter_mut().enumerate() {
            for k in set_bits(std::mem::take(bits).into()).map(|lane| at * PAD + lane) {
                let excess =
                    (w[k] - bounds.centre[k]).wide().abs() - (bounds.factor * bounds.widths[k]).wide();
                self.candidates.push((excess as f32, k as u32));
            }
        }
        self.candidates.select_nth_unstable_by(room, |a, b| b.0.total_cmp(&a.0));
        for &(_, k) in &self.candidates[..room] {
            self.bits[k as usize / PAD] |= 1 << (k as usize % PAD);
        }
    }

    /// Copies the members' entries of each column of `from` to `to`, padded with zeros and one after another.
    /// It may clear `PAD` numbers beyond them.
    #[inline(always)]
    pub fn gather<S: Simd, T: Real, const N: usize>(&self, simd: S, from: [&[T]; N], to: &mut [T]) {
        let (size, len) = (self.members.len(), self.members.len().next_multiple_of(PAD));
        let mut is_done = true;
        for (at, from) in from.into_iter().enumerate() {
            is_done &= self.compress(simd, from, &mut to[at * len..]);
            to[at * len + size..][..PAD].fill(T::ZERO);
        }
        if !is_done {
            pick(&self.members, from, to, len);
        }
    }

    /// Gathers a stretch at a time, where that is possible and quicker.
    #[inline(always)]
    fn compress<S: Simd, T: Real>(&self, simd: S, from: &[T], to: &mut [T]) -> bool {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = super::kernels::x86::token(simd)
            && T::IS_SINGLE
            && 3 * self.members.len() > 4 * self.stretches.len()
        {
            use pulp::bytemuck::{cast_slice, cast_slice_mut};
            let (from, to) = (cast_slice(from), cast_slice_mut(to));
            for &Stretch { first, before, members } in &self.stretches {
                super::kernels::x86::compress(
                    simd,
                    members,
                    &from[first as usize..],
                    &mut to[before as usize..],
                );
            }
            return true;
        }
        let _ = (simd, from, to);
        false
    }
}

/// Out of line, its pointers stay in registers.
#[inline(never)]
fn pick<T: Real, const N: usize>(members: &[u32], from: [&[T]; N], mut to: &mut [T], len: usize) {
    let from = from.map(|own| &own[..from[0].len()]);
    let to: [&mut [T]; N] =
        std::array::from_fn(|_| &mut to.split_off_mut(..len).unwrap_or_default()[..members.len()]);
    for (at, &k) in members.iter().enumerate() {
        for i in 0..N {
            to[i][at] = from[i][k as usize];
        }
    }
}
