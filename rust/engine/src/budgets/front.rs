//! A Pareto front: of the walks to one node, those that no other dominates.

use super::usage::Dominance;
use crate::exact::weight::Weight;
use crate::search::tuning::LONG_FRONT;
use crate::support::memory::OutOfMemory;
use crate::support::outlay::Outlay;

/// One walk dominates another if it weighs no more and has used no more. Whatever completes the
/// second then completes the first, into a cycle that is no heavier.
///
/// Callers offer walks in order of their first resource. No later walk can have used less of that,
/// so they set it to 0 here. With only one resource, the front is then a single walk.
#[derive(Default)]
pub(crate) struct Front<W, U> {
    /// The weight and usage of each walk, lightest first.
    walks: Vec<(W, U)>,
    /// A usage that is within that of every walk, if there is any.
    least: U,
}

impl<W: Weight, U: Dominance> Front<W, U> {
    pub fn clear(&mut self) {
        self.walks.clear();
    }

    /// Whether it holds a walk that dominates one of this weight and usage.
    #[inline(always)]
    pub fn dominates(&self, weight: &W, used: &U, outlay: &mut Outlay) -> bool {
        // Fronts grow long under a lower limit, where each new walk is closer to it than all before.
        if self.walks.len() > LONG_FRONT && !self.least.is_within(used) {
            return false;
        }
        let mut looked_at = 0;
        let is_dominated = self.walks.iter().take_while(|walk| walk.0 <= *weight).any(|walk| {
            looked_at += 1;
            walk.1.is_within(used)
        });
        outlay.work += looked_at;
        is_dominated
    }

    /// Adds a walk that none dominates, and drops those that it dominates.
    pub fn insert(&mut self, weight: W, used: U, outlay: &mut Outlay) -> Result<(), OutOfMemory> {
        outlay.make_room(&mut self.walks)?;
        self.least = if self.walks.is_empty() { used.clone() } else { self.least.meet(&used) };
        let place = self.walks.partition_point(|walk| walk.0 < weight);
        outlay.work += self.walks.len() - place;
        self.walks.extract_if(place.., |walk| used.is_within(&walk.1)).for_each(drop);
        self.walks.insert(place, (weight, used));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_dominates_what_any_walk_offered_so_far_dominates() {
        for seed in 0..100 {
            let (rng, outlay) = (&mut fastrand::Rng::with_seed(seed), &mut Outlay::default());
            let (mut front, mut offered) = (Front::<i64, i64>::default(), Vec::new());
            for _ in 0..300 {
                let weight = rng.i64(0..200);
                let used = rng.i64(0..4) - weight;
                let expected = offered.iter().any(|&(w, u)| w <= weight && u <= used);
                assert_eq!(front.dominates(&weight, &used, outlay), expected, "seed {seed}");
                if !expected {
                    front.insert(weight, used, outlay).unwrap();
                }
                offered.push((weight, used));
            }
            assert!(front.walks.is_sorted_by(|a, b| a.0 < b.0 && a.1 > b.1), "seed {seed}");
        }
    }
}
