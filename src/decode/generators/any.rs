//! Any of the generators.

use super::{Cosets, Descend, Explicit, Generator, Incidence, Job, ReducedBasis, Simplex, View};
use crate::error::Result;
use crate::graph::Edges;
use crate::memory::Scratch;
use crate::numeric::{Isa, Matrix, Real, Simd, largest_magnitude};
use crate::reduce::{Change, rounding};

pub(crate) enum AnyGenerator<'a, T: 'static> {
    Explicit(Explicit<'a, T>),
    Simplex(Simplex<T>),
    Edges(Incidence<T>),
    Search(ReducedBasis<T>),
    Cosets(Cosets<T>),
}

impl<'a, T: Real> AnyGenerator<'a, T> {
    pub fn vectors(&self) -> Option<&Explicit<'a, T>> {
        if let Self::Explicit(explicit) = self { Some(explicit) } else { None }
    }

    /// The matrix that a target is multiplied by for its view, if there is one.
    pub fn viewer(&self) -> Option<&Matrix<'a, T>> {
        match self {
            Self::Explicit(explicit) => Some(&explicit.dual),
            Self::Search(search) => Some(&search.projector),
            _ => None,
        }
    }

    /// Turns the `view` of a `target` into real coordinates, and returns how far rounding may have moved them. A target
    /// that may be far outside the span has no such excuse.
    pub fn to_coordinates(&self, target: &[T], view: &mut [T]) -> T {
        let (basis, viewer, longest) = match self {
            Self::Explicit(vectors) => (&vectors.basis, &vectors.dual, vectors.longest),
            Self::Search(reduced) => {
                reduced.back_substitute(view);
                (&reduced.basis, &reduced.projector, T::of(reduced.scales.longest))
            }
            _ => return T::ZERO,
        };
        let size = largest_magnitude(target);
        if target.len() > basis.rows() && size > T::COEFFICIENT_LIMIT * longest {
            return T::ZERO;
        }
        (rounding::<T>() + self.uncertainty())
            * size
            * largest_magnitude(viewer.entries())
            * T::from_count(target.len())
    }

    /// Whether twice the precision is too little for the point with these `values` or a neighbour: its error passes the
    /// budget both of its `distance` and of a step in some coordinate. Only a basis that was rounded can lose so much.
    pub fn loses_point(&self, values: &[T], distance: T) -> bool {
        let Some(Explicit { basis, dual, low: Some(_), .. }) = self.vectors() else { return false };
        let mut length = T::ZERO;
        let mut steps = T::ZERO;
        for axis in 0..dual.rows() {
            let terms = (0..basis.rows())
                .fold(T::ZERO, |sum, i| sum + (values[i].abs() + T::ONE) * basis.get(i, axis).abs());
            let gain = (0..basis.rows()).fold(T::ZERO, |most, k| dual.get(axis, k).abs().greater(most));
            length += T::EPSILON * (T::EPSILON * terms);
            steps += T::EPSILON * (T::EPSILON * terms) * gain;
        }
        length > T::ERROR_BUDGET * distance && steps > T::ERROR_BUDGET
    }

    /// A copy of the graph, which has so many vertices, as a list of edges.
    pub fn to_edges(&self, vertices: usize) -> Result<Edges<T>> {
        self.check_listable()?;
        let mut edges = Edges::with_capacity(vertices, self.edge_count())?;
        self.for_each_edge(&mut |i, j, weight| edges.push(i, j, weight));
        Ok(edges)
    }
}

/// Implements each method by that of the generator inside.
macro_rules! delegate {
    ($(fn $name:ident $(<$isa:ident>)? ($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline(always)]
        fn $name $(<$isa: Isa>)? (&self, $($argument: $type),*) $(-> $result)? {
            match self {
                Self::Explicit(generator) => generator.$name($($argument),*),
                Self::Simplex(generator) => generator.$name($($argument),*),
                Self::Edges(generator) => generator.$name($($argument),*),
                Self::Search(generator) => generator.$name($($argument),*),
                Self::Cosets(generator) => generator.$name($($argument),*),
            }
        }
    )*};
}

impl<T: Real> Generator<T> for AnyGenerator<'_, T> {
    delegate! {
        fn near() -> T;
        fn uncertainty() -> T;
        fn view<I>(isa: I, target: &[T], view: &mut [T]);
        fn point(simd: Simd, values: &[T], point: &mut [T]) -> T;

        fn subtract(simd: Simd, values: &[T], residual: &mut [T]);
        fn for_each_edge(visit: &mut dyn FnMut(usize, usize, T));
        fn edge_count() -> usize;
        fn check_listable() -> Result<()>;
        fn change() -> &Change<'static>;
        fn descend(descend: Descend<'_, T>, scratch: Scratch<'_>);
        fn coefficients(simd: Simd, values: &[T], out: &mut [i64], buffer: &mut [T], scratch: Scratch<'_>) -> Result<()>;
        fn kind_of_view() -> View;
        fn solve<I>(isa: I, job: Job<'_, T>, view: &[T], coordinates: &mut [T]) -> Result<bool>;
        fn approach<I>(isa: I, job: Job<'_, T>, view: &[T], coordinates: &mut [T]);
    }
}
