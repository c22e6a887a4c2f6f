//! Looks up the units of a pool that are no larger than a size: in time, or in the amounts of a sum.

use super::set::Set;

/// The leading bits of a size that the quick look-up tells apart.
const PRECISION: u32 = 13;

pub struct BySize<const N: usize> {
    /// Ascending.
    sizes: Vec<i64>,
    /// The smallest units, by how many they are.
    smallest: Vec<Set<N>>,
}

impl<const N: usize> BySize<N> {
    pub fn new(sizes: impl Iterator<Item = i64>) -> Self {
        let mut sorted: Vec<(i64, usize)> = sizes.zip(0..).collect();
        sorted.sort_unstable();
        let mut smallest = vec![Set::EMPTY];
        let mut set = Set::EMPTY;
        for &(_, unit) in &sorted {
            set.put(unit, true);
            smallest.push(set);
        }
        Self { sizes: sorted.into_iter().map(|(size, _)| size).collect(), smallest }
    }

    #[inline(always)]
    pub fn up_to(&self, size: i64) -> Set<N> {
        self.smallest[self.sizes.partition_point(|&other| other <= size)]
    }

    /// The smallest size above 0, if there is one.
    pub fn least(&self) -> Option<i64> {
        self.sizes.iter().copied().find(|&size| size > 0)
    }
}

/// The same without a search, but only to about one part in 8,000 of the largest size.
pub struct RoughlyBySize<const N: usize> {
    smallest: Vec<Set<N>>,
    /// For each size, less its `shift` lowest bits, how many units are smaller.
    counts: Vec<u16>,
    shift: u32,
}

impl<const N: usize> RoughlyBySize<N> {
    pub fn new(exact: BySize<N>) -> Self {
        let largest = exact.sizes.last().copied().unwrap_or(0);
        let shift = (i64::BITS - largest.leading_zeros()).saturating_sub(PRECISION);
        let mut counts = vec![];
        for (count, size) in exact.sizes.iter().enumerate() {
            counts.resize((size >> shift) as usize + 1, count as u16);
        }
        counts.push(exact.sizes.len() as u16);
        Self { smallest: exact.smallest, counts, shift }
    }

    #[inline(always)]
    pub fn up_to(&self, size: i64) -> Set<N> {
        let at = ((size >> self.shift) + 1).clamp(0, self.counts.len() as i64 - 1);
        self.smallest[usize::from(self.counts[at as usize])]
    }
}

#[test]
fn both_find_exactly_the_units_that_are_no_larger_where_sizes_are_small() {
    let sizes = [7, 0, 3, 7, 12, 3];
    let exact = BySize::<1>::new(sizes.into_iter());
    let rough = RoughlyBySize::new(BySize::new(sizes.into_iter()));
    for size in -3..16 {
        let expected: Set<1> = (0..sizes.len()).filter(|&unit| sizes[unit] <= size).collect();
        assert_eq!([exact.up_to(size), rough.up_to(size)], [expected; 2]);
    }
    assert_eq!(exact.least(), Some(3));
}
