//! Turns the list of engines into the public enum, and passes each call on to the engine that it names.

/// Evaluates `$call` with `$method` as the type of engine `$engine`. Firmware can reach only the compact ones.
macro_rules! with_method {
    ($engine:expr, [$($variant:ident $type:ty),*], |$method:ident| $call:expr) => {
        match $engine {
            $(Engine::$variant if const { cfg!(hosted) || <$type as Method<T>>::COMPACT } => {
                type $method = $type;
                $call
            })*
            _ => unreachable!("no block has this engine"),
        }
    };
}

macro_rules! engines {
    (
        for blocks { $($(#[$doc:meta])* $variant:ident = $number:literal, $name:literal, $type:ty;)* }
        for generators { $($(#[$other_doc:meta])* $other:ident = $other_number:literal, $other_name:literal;)* }
    ) => {
        use $crate::graph::{adjacency::Adjacency, blocks::Block};
        use $crate::{memory::Scratch, numeric::Real};
        use method::{Choice, Method, Shape, Survey, Task};
        use dispatch::with_method;

        /// The method that decodes a lattice, or one orthogonal part of it. Each is exact.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Engine {
            $($(#[$doc])* $variant = $number,)*
            $($(#[$other_doc])* $other = $other_number,)*
        }

        impl Engine {
            /// A short name in lower case, as the C interface reports it.
            pub(crate) fn name(self) -> &'static core::ffi::CStr {
                match self {
                    $(Self::$variant => $name,)*
                    $(Self::$other => $other_name,)*
                }
            }

            /// The inverse of `as u32`.
            pub(crate) fn from_number(number: u32) -> Self {
                match number {
                    $($number => Self::$variant,)*
                    $($other_number => Self::$other,)*
                    _ => unreachable!("the number came from an engine"),
                }
            }

            /// The first engine that is allowed, and fits the block.
            pub(crate) fn choose<T: Real, G: Adjacency<T>>(block: &Block<'_, G>, survey: Survey<T>) -> Self {
                $(
                    let is_allowed = match survey.choice {
                        _ if const { G::HAS_OFFSETS } => <$type as Method<T>>::TAKES_OFFSETS,
                        Choice::Compact => <$type as Method<T>>::COMPACT,
                        Choice::Any => cfg!(hosted),
                    };
                    if is_allowed && <$type>::fits(block, survey) {
                        return Self::$variant;
                    }
                )*
                unreachable!("under each choice, one of the flows fits any block")
            }

            pub(crate) fn holds_matrix<T: Real>(self) -> bool {
                with_method!(self, [$($variant $type),*], |M| <M as Method<T>>::HOLDS_MATRIX)
            }

            pub(crate) fn table_length<T: Real>(self, shape: Shape) -> usize {
                with_method!(self, [$($variant $type),*], |M| <M as Method<T>>::table_length(shape))
            }

            pub(crate) fn fill<T: Real, G: Adjacency<T>>(self, block: &Block<'_, G>, shape: Shape, table: &mut [T]) {
                with_method!(self, [$($variant $type),*], |M| if const { !G::HAS_OFFSETS || <M as Method<T>>::TAKES_OFFSETS } {
                    M::fill(block, shape, table)
                })
            }

            pub(crate) fn scratch_bytes<T: Real>(self, shape: Shape) -> usize {
                with_method!(self, [$($variant $type),*], |M| <M as Method<T>>::scratch_bytes(shape))
            }

            pub(crate) fn improve<T: Real>(self, task: Task<'_, T>, p: &[T], integers: &mut [T], scratch: Scratch<'_>) {
                with_method!(self, [$($variant $type),*], |M| M::improve(task, p, integers, scratch))
            }

            pub(crate) fn refine<T: Real>(self, task: Task<'_, T>, p: &mut [T], integers: &mut [T], scratch: Scratch<'_>) {
                with_method!(self, [$($variant $type),*], |M| M::refine(task, p, integers, scratch))
            }

            pub(crate) fn solve<T: Real>(self, task: Task<'_, T>, offsets: &[T], integers: &mut [T], scratch: Scratch<'_>) {
                with_method!(self, [$($variant $type),*], |M| M::solve(task, offsets, integers, scratch))
            }
        }
    };
}

pub(super) use {engines, with_method};
