//! A resource that follows from several others.

use super::resource::Resource;
use crate::exact::weight::Weight;
use crate::graph::Edges;

/// Limits on groups, such as one customer of each kind, do not bound a cycle's length one by one,
/// since each leaves most nodes free. Together they may.
///
/// A resource allows only so many edges that use any of it: its limit over its least amount above 0.
/// This counts such uses over all resources that leave most nodes free, if there are several.
pub(super) fn uses_of_groups<A: Weight>(
    resources: &[Resource<A>],
    edges: &Edges,
) -> Option<Resource<A>> {
    if resources.len() < 2 {
        return None;
    }
    let (mut uses, mut limit, mut groups) = (vec![0; edges.tails.len()], 0, 0);
    for resource in resources.iter().filter(|one| one.windows.is_empty() && one.is_sparse(edges)) {
        let least = resource.amounts.iter().filter(|amount| amount.is_positive()).min();
        let most_uses = least.and_then(|least| (resource.limit.clone() / least.clone()).to_usize());
        // A resource that lets a cycle visit all the nodes that use it would only loosen the count.
        let paying = resource.tolls(edges).iter().filter(|toll| toll.is_positive()).count();
        if let Some(most_uses) = most_uses.filter(|&most| most < paying) {
            let amounts = uses.iter_mut().zip(&resource.amounts);
            amounts.for_each(|(uses, amount)| *uses += i64::from(amount.is_positive()));
            (limit, groups) = (limit + most_uses as i64, groups + 1);
        }
    }
    (groups > 1).then(|| {
        let mut implied =
            Resource::new(uses.into_iter().map(A::from).collect(), limit.into(), Vec::new());
        implied.is_implied = true;
        implied
    })
}
