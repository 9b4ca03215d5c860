//! Sets of scalar values, as sorted intervals.

use smallvec::{SmallVec, smallvec};

/// Nearly all sets are one value, a range or the complement of one.
type Intervals = SmallVec<[(i64, i64); 2]>;

/// Sorted, disjoint and non-adjacent inclusive intervals, so equal sets are equal structures.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueSet(Intervals);

impl ValueSet {
    /// `low..=high`, empty if `low > high`.
    pub fn range(low: i64, high: i64) -> Self {
        Self(if low <= high { smallvec![(low, high)] } else { Intervals::new() })
    }

    pub fn single(value: i64) -> Self {
        Self::range(value, value)
    }

    pub fn from_intervals(intervals: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut intervals = Intervals::from_iter(intervals);
        intervals.sort_unstable();
        intervals.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(intervals)
    }

    pub fn intervals(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> u64 {
        self.0.iter().map(|&(low, high)| high.abs_diff(low) + 1).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    /// The least and the greatest value, or `(0, 0)` for the empty set.
    pub fn bounds(&self) -> (i64, i64) {
        self.0.first().zip(self.0.last()).map_or((0, 0), |(first, last)| (first.0, last.1))
    }

    pub fn contains(&self, value: i64) -> bool {
        let at = self.0.partition_point(|&(_, high)| high < value);
        self.0.get(at).is_some_and(|&(low, _)| low <= value)
    }

    /// How many members are less than `value`.
    pub fn rank(&self, value: i64) -> u64 {
        self.0
            .iter()
            .take_while(|&&(low, _)| low < value)
            .map(|&(low, high)| high.min(value - 1).abs_diff(low) + 1)
            .sum()
    }

    /// The member with `rank` smaller ones.
    pub fn nth(&self, mut rank: u64) -> Option<i64> {
        for &(low, high) in &self.0 {
            if rank <= high.abs_diff(low) {
                return Some(low + rank as i64);
            }
            rank -= high.abs_diff(low) + 1;
        }
        None
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_intervals(self.0.iter().chain(&other.0).copied())
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        let mut common = Intervals::new();
        for &(low, high) in &few.0 {
            let first = many.0.partition_point(|&(_, end)| end < low);
            let overlapping = many.0[first..].iter().take_while(|&&(start, _)| start <= high);
            common.extend(overlapping.map(|&(start, end)| (start.max(low), end.min(high))));
        }
        Self(common)
    }

    pub fn difference(&self, other: &Self) -> Self {
        let mut gaps = Intervals::with_capacity(other.0.len() + 1);
        let mut start = i64::MIN;
        for &(low, high) in &other.0 {
            if start < low {
                gaps.push((start, low - 1));
            }
            start = high.saturating_add(1);
        }
        if start < i64::MAX {
            gaps.push((start, i64::MAX));
        }
        self.intersection(&Self(gaps))
    }
}

impl FromIterator<i64> for ValueSet {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_intervals(values.into_iter().map(|value| (value, value)))
    }
}

#[cfg(test)]
mod tests {
    use super::ValueSet;

    fn from_mask(mask: u32) -> ValueSet {
        (0..6).filter(|bit| mask >> bit & 1 == 1).map(|bit| bit - 2).collect()
    }

    #[test]
    fn operations_agree_with_bit_masks() {
        for a in 0..64 {
            let set = from_mask(a);
            assert_eq!(set.len(), u64::from(a.count_ones()));
            for (rank, value) in set.iter().enumerate() {
                assert_eq!((set.rank(value), set.nth(rank as u64)), (rank as u64, Some(value)));
            }
            for b in 0..64 {
                assert_eq!(set.union(&from_mask(b)), from_mask(a | b));
                assert_eq!(set.intersection(&from_mask(b)), from_mask(a & b));
                assert_eq!(set.difference(&from_mask(b)), from_mask(a & !b));
            }
        }
    }
}
