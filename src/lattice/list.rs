//! The `k` closest points, by the method that suits the lattice.
//!
//! With a superbasis that is [`super::lawler`]'s, in polynomial time. Without, it is a search. The list of a
//! lattice with orthogonal parts is merged from theirs.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use ndarray::ArrayView1;

use super::bounded_search::BoundedSearch;
use super::{Closest, Lattice};
use crate::decode::Bounds;
use crate::error::{Result, check_length};
use crate::memory::arrays::flat;
use crate::memory::{ALIGN, Scratch, collect, with_capacity, zeros};
use crate::numeric::kernels::{add, check_exact};
use crate::search::budget::Best;
use crate::search::goals::List;

/// The integers of some parts, and how much farther they are than the closest.
struct Combination {
    integers: Vec<f64>,
    excess: f64,
}

impl Lattice {
    /// The `k` closest points, nearest first and without repeats; fewer if `bounds` hold fewer. With a
    /// superbasis it takes about `2 n k` bounded decodes, and without one a search.
    ///
    /// ```
    /// let list = vfk::Lattice::zn(1, 1.0)?.decode_list(ndarray::array![0.2].view(), 3, None)?;
    /// assert_eq!(list.iter().map(|point| point.coefficients[0]).collect::<Vec<_>>(), [0, 1, -1]);
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn decode_list(
        &self,
        target: ArrayView1<'_, f64>,
        k: usize,
        bounds: Option<Bounds<'_>>,
    ) -> Result<Vec<Closest>> {
        self.best_list(&flat(target)?, k, bounds)?.proved()
    }

    pub(crate) fn best_list(
        &self,
        target: &[f64],
        k: usize,
        bounds: Option<Bounds<'_>>,
    ) -> Result<Best<Vec<Closest>>> {
        check_length("the target", target.len(), self.ambient_dimension())?;
        let mut list = match bounds {
            Some(bounds) => match self.bounded_search()? {
                Some(search) => self.list_in_box(search, target, k, bounds)?,
                None => self.for_bounds().describe_all(
                    target,
                    Best::certain(self.for_bounds().list_by_boxes(target, k, Some(bounds))?),
                )?,
            },
            None => self.describe_all(target, self.list_values(target, k)?)?,
        };
        // Rounding must not put the distances of a tie out of order.
        let mut least = 0.0;
        for point in &mut list.value {
            least = point.distance_sq.max(least);
            point.distance_sq = least;
        }
        Ok(list)
    }

    fn describe_all(&self, target: &[f64], points: Best<Vec<Vec<f64>>>) -> Result<Best<Vec<Closest>>> {
        points.try_map(|points| {
            let mut list = with_capacity(points.len())?;
            for values in points {
                list.push(self.describe(target, &values)?);
            }
            Ok(list)
        })
    }

    /// The decoder's integers for each point, without bounds.
    fn list_values(&self, target: &[f64], k: usize) -> Result<Best<Vec<Vec<f64>>>> {
        if let Some(list) = self.list_by_search(target, k)? {
            return Ok(list);
        }
        let Some(parts) = self.parts()? else {
            return Ok(Best::certain(self.list_by_boxes(target, k, None)?));
        };
        // From the closest point, no part's distances are blurred by the others' being far.
        let Best { value: origin, mut is_proved } = self.solve(target)?;
        let rest = self.residual(target, &origin)?;
        let mut merged = collect([Combination { integers: Vec::new(), excess: 0.0 }])?;
        for part in parts {
            let list = part.best_list(&rest, k, None)?;
            is_proved &= list.is_proved;
            merged = merge(&merged, &list.value, &rest)?;
        }
        let mut points = with_capacity(merged.len())?;
        for Combination { integers, .. } in merged {
            let mut values = collect(integers.into_iter().chain([0.0]))?;
            add(&mut values, &origin);
            check_exact(&values)?;
            points.push(values);
        }
        Ok(Best { value: points, is_proved })
    }

    fn list_in_box(
        &self,
        search: BoundedSearch<'_>,
        target: &[f64],
        k: usize,
        bounds: Bounds<'_>,
    ) -> Result<Best<Vec<Closest>>> {
        let n = self.dimension();
        let mut bytes = zeros(ALIGN + search.factors.scratch_bytes())?;
        let mut scratch = Scratch::new(&mut bytes);
        let mut problem = search.pose(target, bounds, &mut scratch)?;
        let mut found = List::new(n, k.min(bounds.count() as usize))?;
        let is_proved = problem.run(None, &mut found, scratch);
        let (sorted, mut coefficients) = (found.sorted(), zeros(n)?);
        let mut list = with_capacity(sorted.len())?;
        for (integers, _) in sorted {
            search.unsort(integers, &mut coefficients)?;
            list.push(self.closest(|mut outputs| {
                search.emit(target, &coefficients, &mut outputs);
                Ok(())
            })?);
        }
        Ok(Best { value: list, is_proved })
    }
}

/// The best pairs of a combination and a point of one more part, as many as there are `points`. Both are sorted.
fn merge(combinations: &[Combination], points: &[Closest], target: &[f64]) -> Result<Vec<Combination>> {
    let beyond_origin =
        |point: &Closest| point.point.iter().zip(target).map(|(x, y)| x * (x - 2.0 * y)).sum::<f64>();
    let excesses =
        collect(points.iter().map(|point| (beyond_origin(point) - beyond_origin(&points[0])).max(0.0)))?;
    // Positive numbers sort as their bits do. Each combination waits with its next point, so the heap never grows.
    let pair = |i: usize, j: usize| {
        excesses.get(j).map(|excess| Reverse(((combinations[i].excess + excess).to_bits(), i, j)))
    };
    let mut heap = BinaryHeap::from(collect((0..combinations.len()).filter_map(|i| pair(i, 0)))?);
    let mut merged = with_capacity(points.len())?;
    while merged.len() < points.len()
        && let Some(Reverse((excess, i, j))) = heap.pop()
    {
        let own = points[j].coefficients.iter().map(|&coefficient| coefficient as f64);
        merged.push(Combination {
            integers: collect(combinations[i].integers.iter().copied().chain(own))?,
            excess: f64::from_bits(excess),
        });
        heap.extend(pair(i, j + 1));
    }
    Ok(merged)
}
