//! Finds a graph whose edges are given parity checks, by backtracking over its vertices.
//!
//! A class of the lattice modulo twice itself *cuts* the checks that are odd on it. The vertices of a
//! 2-connected graph are minimal cuts, which together hold each edge exactly twice. After one vertex of a
//! block, each next one meets an edge that was held once. The edges that it closes must then take just one
//! dimension from the classes that are left, which prunes nearly every wrong choice at once.

use std::collections::HashSet;

use super::vonorms::MAX_DECIDED_DIMENSION;
use crate::error::Result;
use crate::memory::{collect, exhausted, with_capacity};

/// A set of edges. A simple graph on 13 vertices has at most 78.
type Cut = u128;

struct Search {
    /// For each class, its cut, and whether that holds no other.
    cuts: Vec<Cut>,
    minimal: Vec<bool>,
    /// The edges held once and twice, in states that led nowhere.
    failed: HashSet<(Cut, Cut)>,
    stars: Vec<usize>,
}

/// The classes of `n` vertices: all but one of each block. `None` if the checks are not a graph.
pub(super) fn stars(edges: &[usize], n: usize) -> Result<Option<Vec<usize>>> {
    if edges.len() > n * (n + 1) / 2 {
        return Ok(None);
    }
    let cut = |class: usize| {
        edges.iter().fold(0, |cut, check| cut << 1 | Cut::from((check & class).count_ones() % 2))
    };
    let cuts = collect((0..1 << n).map(cut))?;
    let minimal =
        collect(cuts.iter().map(|&cut| !cuts[1..].iter().any(|&part| part & !cut == 0 && part != cut)))?;
    let mut search = Search { cuts, minimal, failed: HashSet::new(), stars: with_capacity(n)? };
    let free: [usize; MAX_DECIDED_DIMENSION] = core::array::from_fn(|i| 1 << i);
    Ok(search.extend(&free[..n], 0, 0)?.then_some(search.stars))
}

impl Search {
    /// `free` is a basis of the classes that cut none of the edges held `twice`.
    fn extend(&mut self, free: &[usize], once: Cut, twice: Cut) -> Result<bool> {
        if free.is_empty() {
            return Ok(once == 0);
        }
        self.failed.try_reserve(1).map_err(|_| exhausted::<(Cut, Cut)>(2 * self.failed.len() + 1))?;
        if !self.failed.insert((once, twice)) {
            return Ok(false);
        }

        let open = if once == 0 { self.cuts[free[0]] } else { once };
        let edge = open & open.wrapping_neg();
        let mut class = 0;
        for count in 1..1_usize << free.len() {
            class ^= free[count.trailing_zeros() as usize];
            let cut = self.cuts[class];
            let mut left = [0; MAX_DECIDED_DIMENSION];
            if cut & edge == 0 || !self.minimal[class] {
                continue;
            }
            let found = if once == 0 {
                self.extend(free, cut, twice)?
            } else if self.close(free, cut & once, &mut left) {
                self.stars.push(class);
                let found = self.extend(&left[..free.len() - 1], once ^ cut, twice | cut & once)?;
                self.stars.pop_if(|_| !found);
                found
            } else {
                false
            };
            if found {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Fills `left` with a basis of the `free` classes that cut no `closed` edge, if it is one shorter.
    fn close(&self, free: &[usize], closed: Cut, left: &mut [usize]) -> bool {
        let mut pivot = None;
        let mut count = 0;
        for &class in free {
            left[count] = match (self.cuts[class] & closed, pivot) {
                (0, _) => class,
                (part, _) if part != closed => return false,
                (_, Some(pivot)) => class ^ pivot,
                (_, None) => {
                    pivot = Some(class);
                    continue;
                }
            };
            count += 1;
        }
        true
    }
}
