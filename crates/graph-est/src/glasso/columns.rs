//! The solver's dense storage.

use faer::MatMut;
use memmap2::MmapMut;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::real::{PAD, Real};

const HUGE_PAGE: usize = 2 << 20;

enum Memory<T> {
    Heap(Vec<T>),
    /// Asked for in huge pages. With small ones, first touching a large matrix costs as much as solving it.
    Mapped(MmapMut),
}

/// A matrix whose columns are padded with zeros, and start on cache lines.
pub struct Columns<T> {
    memory: Memory<T>,
    offset: usize,
    height: usize,
    count: usize,
}

impl<T: Real> Columns<T> {
    pub fn zeros(rows: usize, count: usize) -> Self {
        let height = rows.next_multiple_of(PAD);
        let len = stride_of(height) * count;
        let bytes = len * size_of::<T>();
        if bytes >= HUGE_PAGE / 4
            && let Ok(map) = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE))
        {
            // A system that declines still gives ordinary pages.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            return Self { memory: Memory::Mapped(map), offset: 0, height, count };
        }
        let values = vec![T::ZERO; len + PAD];
        Self {
            offset: values.as_ptr().align_offset(64).min(PAD),
            memory: Memory::Heap(values),
            height,
            count,
        }
    }

    /// A square matrix with whole tiles of `PAD` rows and columns.
    pub fn square(size: usize) -> Self {
        Self::zeros(size, size.next_multiple_of(PAD))
    }

    /// A function of each number, the padding included.
    pub fn map<U: Real>(&self, each: impl Fn(T) -> U) -> Columns<U> {
        self.zip(self, |x, _| each(x))
    }

    /// A function of the numbers in the same places of two matrices of one shape.
    #[inline(always)]
    pub fn zip<U: Real>(&self, other: &Self, each: impl Fn(T, T) -> U) -> Columns<U> {
        let mut result = Columns::zeros(self.height, self.count);
        let pairs = self.values().iter().zip(other.values());
        result.values_mut().iter_mut().zip(pairs).for_each(|(to, (&x, &y))| *to = each(x, y));
        result
    }

    /// The same in another precision.
    pub fn converted<U: Real>(&self) -> Columns<U> {
        self.map(|x| U::of(x.wide()))
    }

    /// The padded length of a column.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The distance between columns in [`values`](Self::values).
    #[inline(always)]
    pub fn stride(&self) -> usize {
        stride_of(self.height)
    }

    #[inline(always)]
    pub fn values(&self) -> &[T] {
        let all = match &self.memory {
            Memory::Heap(values) => values,
            Memory::Mapped(map) => cast_slice(map),
        };
        &all[self.offset..][..self.stride() * self.count]
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [T] {
        let len = self.stride() * self.count;
        let all = match &mut self.memory {
            Memory::Heap(values) => values,
            Memory::Mapped(map) => cast_slice_mut(map),
        };
        &mut all[self.offset..][..len]
    }

    #[inline(always)]
    pub fn column(&self, j: usize) -> &[T] {
        &self.values()[j * self.stride()..][..self.height]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [T] {
        let (stride, height) = (self.stride(), self.height);
        &mut self.values_mut()[j * stride..][..height]
    }

    /// With the padding as further rows.
    pub fn as_matrix(&mut self) -> MatMut<'_, T> {
        let (height, count, stride) = (self.height, self.count, self.stride());
        MatMut::from_column_major_slice_with_stride_mut(self.values_mut(), height, count, stride)
    }

    /// At least `len` numbers to use freely, in new storage if this is too small.
    #[inline(always)]
    pub fn scratch(&mut self, len: usize) -> &mut [T] {
        if self.values().len() < len {
            *self = Self::zeros(2 * len, 1);
        }
        &mut self.values_mut()[..len]
    }
}

impl<T: Real> Default for Columns<T> {
    fn default() -> Self {
        Self::zeros(0, 0)
    }
}

/// An odd number of `PAD`s, so that a row's entries do not compete for one set of the cache.
#[inline(always)]
fn stride_of(height: usize) -> usize {
    height | PAD
}
