//! Plans the label search, with labels that are wide enough for the problem's resources.

use std::cmp::Reverse;
use std::sync::Arc;

use num_bigint::BigInt;

use super::network::Network;
use super::rounding::rounded;
use super::search::LabelSearch;
use crate::budgets::resource::{Resource, Resources, with_resources};
use crate::exact::weight::Weight;
use crate::search::effort::Effort;
use crate::search::input::{Input, Subquery};
use crate::search::tuning::{NARROW_LANES, WIDE_LANES};
use crate::search::{Plan, Search};
use crate::support::meter::{Halted, Meter};

pub(crate) fn plan<W: Weight>(
    input: &Input<W>,
    resources: &Resources,
    meter: &mut Meter,
) -> Result<Arc<dyn Plan>, Halted> {
    let (node_count, tuning) = (input.edges.node_count, &input.query.tuning.labels);
    let mut resources: Vec<_> = with_resources!(resources, all => {
        all.iter().map(|one| rounded(one, node_count, tuning)).collect()
    });
    resources.sort_by_cached_key(|resource| Reverse(tightness(resource)));
    resources.truncate(tuning.max_resources.min(WIDE_LANES - 1));
    // Beside big integers, narrow labels would not save enough to be worth compiling.
    Ok(if !W::IS_BIG && resources.len() < NARROW_LANES {
        Arc::new(Network::<W, NARROW_LANES>::new(input, &resources, meter)?)
    } else {
        Arc::new(Network::<W, WIDE_LANES>::new(input, &resources, meter)?)
    })
}

/// The more this is, the more cycles a resource is likely to leave out. Windows come before other
/// upper limits, and those before the lower limits.
fn tightness(resource: &Resource<i64>) -> (bool, bool, i64) {
    let sum: i64 = resource.amounts.iter().sum();
    let share = sum.saturating_mul(64) / (resource.limit.abs() + 1);
    (resource.limit >= 0, !resource.windows.is_empty(), share)
}

impl<W: Weight, const N: usize> Plan for Network<W, N> {
    fn effort(&self) -> Effort {
        Effort::default()
    }

    fn root_count(&self) -> u32 {
        self.roots.len() as u32
    }

    fn floor(&self) -> Option<BigInt> {
        None
    }

    fn fewest_edges(&self, _: &mut Meter) -> Result<usize, Halted> {
        Ok(2)
    }

    fn search(self: Arc<Self>, subquery: &Subquery) -> Box<dyn Search> {
        Box::new(LabelSearch::new(self, subquery))
    }
}
