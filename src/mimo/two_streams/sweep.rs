//! The least distance in each row and each column of a window of the root's symbols.

use super::Rooted;
use crate::memory::unroll::unroll;
use crate::mimo::labels::WINDOW;
use crate::numeric::{Complex, Real, Vector};

/// A row of the root's symbols: the other stream's centre at its middle, and its own cost.
#[derive(Clone, Copy)]
struct Row<V> {
    centre: Complex<V>,
    cost: V,
}

#[derive(Clone, Copy)]
pub(super) struct Column<V> {
    pub value: V,
    pub cost: V,
}

impl<V: Vector<Scalar: Real>> Rooted<V> {
    /// Centres are kept less this, which turns rounding to a level into rounding to an integer.
    #[inline(always)]
    fn shift(&self) -> Complex<V> {
        let shift = self.weight.constant(0.5);
        Complex { re: shift, im: self.other_half.im.min(shift) }
    }

    #[inline(always)]
    fn row(&self, value: V) -> Row<V> {
        let Complex { re, im } = self.centre - self.shift();
        let centre = Complex {
            re: (-value).mul_add(self.coupling.re, re),
            im: (-value).mul_add(self.coupling.im, im),
        };
        Row { centre, cost: self.cost(0, value) }
    }

    #[inline(always)]
    fn column(&self, value: V) -> Column<V> {
        Column { value, cost: self.cost(1, value) }
    }

    /// The distance of the best word with the root in this `row` and `column`.
    #[inline(always)]
    fn distance(&self, row: &Row<V>, column: &Column<V>) -> V {
        let re = self.coupling.im.mul_add(column.value, row.centre.re);
        let im = (-self.coupling.re).mul_add(column.value, row.centre.im);
        let lowest = self.other_half + self.shift();
        let highest = self.other_half - self.shift();
        let re = re - re.nearest().clamp(-lowest.re, highest.re);
        let im = im - im.nearest().clamp(-lowest.im, highest.im);
        im.mul_add(im, re.mul_add(re, column.cost)) + row.cost
    }

    /// The least distance at each of [`WINDOW`] levels from the `top`, on each axis.
    #[inline(always)]
    pub(super) fn sweep_square(&self, top: Complex<V>) -> [[V; WINDOW]; 2] {
        let mut columns = [self.column(top.im); WINDOW];
        for (index, column) in columns.iter_mut().enumerate().skip(1) {
            *column = self.column((top.im - top.im.constant(index as f64)).max(-self.half.im));
        }
        let mut least = [[top.re.constant(f64::INFINITY); WINDOW]; 2];
        let mut value = top.re;
        unroll!(true, i in 0..WINDOW => {
            let row = self.row(value);
            let mut distances = [value; WINDOW];
            unroll!(true, j in 0..WINDOW => {
                distances[j] = self.distance(&row, &columns[j]);
                least[1][j] = if i == 0 { distances[j] } else { distances[j].min(least[1][j]) };
            });
            least[0][i] = distances[0].min(distances[1]).min(distances[2].min(distances[3]));
            value = (value - value.constant(1.0)).max(-self.half.re);
        });
        least
    }

    /// The same for an even number of rows, which are `stride` apart, and any number of columns.
    #[inline(always)]
    pub(super) fn sweep(
        &self,
        top: Complex<V>,
        stride: V,
        [by_row, by_column]: &mut [&mut [V]; 2],
        columns: &mut [Column<V>],
    ) {
        let infinity = stride.constant(f64::INFINITY);
        let mut value = top.im;
        for (column, least) in columns.iter_mut().zip(&mut **by_column) {
            *column = self.column(value);
            *least = infinity;
            value = value - value.constant(1.0);
        }
        value = top.re;
        for pair in by_row.chunks_exact_mut(2) {
            let rows = [self.row(value), self.row(value - stride)];
            let mut least = [infinity; 2];
            for (column, own) in columns.iter().zip(&mut **by_column) {
                let distances = [self.distance(&rows[0], column), self.distance(&rows[1], column)];
                least = [distances[0].min(least[0]), distances[1].min(least[1])];
                *own = distances[0].min(distances[1]).min(*own);
            }
            pair.copy_from_slice(&least);
            value = value - stride - stride;
        }
    }
}
