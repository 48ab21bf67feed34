//! Checks the arrays of a `vfk_grid`: their types, their sizes, and that outputs do not overlap.

use super::grid::*;
use super::{OVERLAP, Span};
use crate::error::{Error, Result, check_limit};
use crate::limits::MAX_STREAMS;
use crate::mimo::{Arrays, Mode, Shape};
use crate::numeric::{Number, Rows, Strided};

/// What an array holds at each resource element.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    /// So many rows of complex numbers, with one for each antenna.
    Matrix(usize),
    ComplexVector,
    RealVector,
    ByBit,
    Flag,
}

/// An input or an output.
struct Given {
    name: &'static str,
    data: *mut u8,
    kind: i32,
    scale: f64,
    strides: [isize; 5],
    holds: Holds,
    is_output: bool,
    is_boolean: bool,
}

/// The arrays, and the addresses of those that have no gaps. Another may be interleaved with anything.
pub(super) struct Checked {
    pub arrays: Arrays,
    pub spans: [Span; 8],
}

pub(super) fn mode(grid: &vfk_grid) -> Result<Mode> {
    if grid.flags & !VFK_FIXED_TIME != 0 {
        return Err(Error::InvalidArgument("the only flag of a grid is VFK_FIXED_TIME"));
    }
    Ok(Mode {
        is_double: grid.received.r#type == VFK_TYPE_F64,
        has_covariances: !grid.noise_covariances.data.is_null(),
        has_priors: !grid.priors.data.is_null(),
        is_fixed_time: grid.flags & VFK_FIXED_TIME != 0,
    })
}

fn number(array: &'static str, kind: i32, is_boolean: bool) -> Result<Number> {
    Ok(match kind {
        VFK_TYPE_U8 if is_boolean => Number::U8,
        _ if is_boolean => return Err(Error::BadArray { array, rule: "the type must be VFK_TYPE_U8" }),
        VFK_TYPE_F64 => Number::F64,
        VFK_TYPE_F32 => Number::F32,
        VFK_TYPE_BF16 => Number::Bf16,
        VFK_TYPE_I16 => Number::I16,
        VFK_TYPE_I8 => Number::I8,
        _ => {
            return Err(Error::BadArray {
                array,
                rule: "the type must be VFK_TYPE_F64, F32, BF16, I16 or I8",
            });
        }
    })
}

impl Given {
    fn input(name: &'static str, array: &vfk_input, holds: Holds) -> Self {
        let vfk_input { data, r#type: kind, scale, strides } = *array;
        Self {
            name,
            data: data.cast_mut().cast(),
            kind,
            scale,
            strides,
            holds,
            is_output: false,
            is_boolean: false,
        }
    }

    fn output(name: &'static str, array: &vfk_output, holds: Holds, is_boolean: bool) -> Self {
        let vfk_output { data, r#type: kind, scale, strides } = *array;
        Self {
            name,
            data: data.cast(),
            kind,
            scale: if is_boolean { 1.0 } else { scale },
            strides,
            holds,
            is_output: true,
            is_boolean,
        }
    }

    fn rows(&self, shape: &Shape) -> Rows {
        let [.., outer, inner] = self.strides;
        let antennas = [shape.receive as u16; MAX_STREAMS];
        let row = |lengths, stride, parts| Rows { count: 1, lengths, strides: [0, stride], parts };
        let follows =
            !shape.is_mixed && inner.checked_mul(shape.qams[0].bits_per_symbol() as isize) == Some(outer);
        match self.holds {
            Holds::Matrix(count) => Rows { count, lengths: antennas, strides: [outer, inner], parts: 2 },
            Holds::ComplexVector => row(antennas, outer, 2),
            Holds::RealVector => row(antennas, outer, 1),
            Holds::Flag => row([1; MAX_STREAMS], 0, 1),
            Holds::ByBit if outer == 0 || follows => row([shape.bits as u16; MAX_STREAMS], inner, 1),
            Holds::ByBit => {
                let lengths = shape.qams.map(|qam| qam.bits_per_symbol() as u16);
                Rows { count: shape.transmit, lengths, strides: [outer, inner], parts: 1 }
            }
        }
    }

    /// The addresses of the array if it has no gaps, and otherwise none.
    fn span(&self, extents: [usize; 3], rows: &Rows, size: usize) -> Result<Span> {
        let lengths = (0..rows.count).map(|row| rows.length(row));
        let inner = [(rows.count, rows.strides[0]), (lengths.clone().max().unwrap_or(1), rows.strides[1])];
        let mut before = 0_usize;
        let mut bytes = size;
        let mut filled = size * lengths.clone().sum::<usize>();
        for (axis, (extent, stride)) in extents.into_iter().zip(self.strides).chain(inner).enumerate() {
            let reach = stride.unsigned_abs().saturating_mul(extent - 1);
            bytes = bytes.saturating_add(reach);
            before = before.saturating_add(if stride < 0 { reach } else { 0 });
            if axis < 3 && stride != 0 {
                filled = filled.saturating_mul(extent);
            }
        }
        let start = self.data.addr().checked_sub(before).filter(|start| start.checked_add(bytes).is_some());
        let Some(start) = start.filter(|_| bytes <= isize::MAX as usize) else {
            return Err(Error::TooLarge {
                what: "the span of an array of the grid, in bytes,",
                size: bytes,
                limit: (isize::MAX as usize).min(bytes - 1),
            });
        };
        // The axes up to any stride must have room for all their entries, even if each row were the shortest.
        let inner = [inner[0], (lengths.min().unwrap_or(1), inner[1].1)];
        let axes = extents
            .into_iter()
            .zip(self.strides)
            .chain(inner)
            .map(|(extent, stride)| (extent, stride.unsigned_abs()));
        let is_crowded = |(_, most): (usize, usize)| {
            let within = axes.clone().filter(|&(_, stride)| stride <= most);
            let room = within.clone().fold(size, |room, (extent, stride)| room + (extent - 1) * stride);
            within.fold(size, |filled, (extent, _)| filled.saturating_mul(extent)) > room
        };
        if self.is_output && (filled > bytes || axes.clone().any(is_crowded)) {
            return Err(Error::BadArray { array: self.name, rule: "the strides make its entries overlap" });
        }
        Ok(if filled == bytes { Span::new(start, bytes) } else { Span::NONE })
    }
}

/// `None` if the grid is empty.
///
/// # Safety
///
/// The arrays of the `grid` have the entries that it describes, for as long as the result is in use.
pub(super) unsafe fn check_arrays(shape: &Shape, grid: &vfk_grid) -> Result<Option<Checked>> {
    let given = [
        Given::input("channels", &grid.channels, Holds::Matrix(shape.transmit)),
        Given::input("received", &grid.received, Holds::ComplexVector),
        Given::input("noise_variances", &grid.noise_variances, Holds::RealVector),
        Given::input("noise_covariances", &grid.noise_covariances, Holds::Matrix(shape.receive)),
        Given::input("priors", &grid.priors, Holds::ByBit),
        Given::output("bits", &grid.bits, Holds::ByBit, true),
        Given::output("llrs", &grid.llrs, Holds::ByBit, false),
        Given::output("proved", &grid.proved, Holds::Flag, true),
    ];
    let is_empty = grid.shape.contains(&0);
    if !is_empty {
        let count = grid.shape.iter().fold(1_usize, |count, &extent| count.saturating_mul(extent));
        check_limit("the number of resource elements", count, isize::MAX as usize)?;
        grid.shape
            .iter()
            .try_for_each(|&extent| check_limit("an axis of the grid", extent, u32::MAX as usize))?;
    }
    let mut arrays = [None; 8];
    let mut spans = [Span::NONE; 8];
    for (index, array) in given.iter().enumerate().filter(|(_, array)| !array.data.is_null()) {
        let number = number(array.name, array.kind, array.is_boolean)?;
        let rows = array.rows(shape);
        let scale = if array.scale == 0.0 { 1.0 } else { array.scale };
        let is_normal =
            if grid.received.r#type == VFK_TYPE_F64 { scale.is_normal() } else { (scale as f32).is_normal() };
        if !is_normal {
            return Err(Error::BadArray {
                array: array.name,
                rule: "the scale must be finite, and within the range of the arithmetic",
            });
        }
        if !is_empty {
            spans[index] = array.span(grid.shape, &rows, rows.parts * number.size())?;
            let [first, second, third, ..] = array.strides;
            // SAFETY: these are the entries that the grid describes. Only outputs are written, each tile by one thread.
            arrays[index] = Some(unsafe {
                Strided::new(array.data, number, scale, grid.shape, [first, second, third], rows)
            });
        }
    }
    if is_empty {
        return Ok(None);
    }

    // A tile's priors are read before its LLRs are written.
    let is_in_place = grid.llrs.strides == grid.priors.strides && grid.llrs.r#type == grid.priors.r#type;
    for output in (0..given.len()).filter(|&index| given[index].is_output) {
        let is_allowed = |other: usize| {
            is_in_place
                && [given[other].name, given[output].name] == ["priors", "llrs"]
                && spans[other] == spans[output]
        };
        if (0..output).any(|other| spans[output].overlaps(spans[other]) && !is_allowed(other)) {
            return Err(OVERLAP);
        }
    }
    let [channels, received, variances, covariances, priors, bits, llrs, proved] = arrays;
    let (channels, received) =
        (channels.ok_or(Error::Null("channels"))?, received.ok_or(Error::Null("received"))?);
    if variances.is_some() && covariances.is_some() {
        return Err(Error::InvalidArgument(
            "a grid takes noise_variances or noise_covariances, but not both",
        ));
    } else if variances.or(covariances).is_none() && priors.or(llrs).is_some() {
        return Err(Error::Null(
            "noise_variances, which LLRs and priors need if there are no noise_covariances,",
        ));
    }
    Ok(Some(Checked {
        arrays: Arrays { channels, received, variances, covariances, priors, bits, llrs, proved },
        spans,
    }))
}
