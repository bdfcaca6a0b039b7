//! The density in a rule's coordinates is what the charts make of the graph's.

use itertools::Itertools;

use super::{Refusal, Within, invariance};
use crate::density::chart::{self, Sheet};
use crate::density::partial_fractions::are_equal;
use crate::{Limits, Piece, Rational, Sum, require};

/// A rational density in a rule's coordinates, as it is claimed.
#[derive(Clone, Debug)]
pub struct Formula {
    /// The factor on what the charts give.
    pub scale: Rational,
    /// One piece for each cone of a chart.
    pub pieces: Vec<Piece>,
}

pub(super) fn check(formula: Formula, sheets: &[Sheet], sums: &[Sum], limits: &Limits) -> Result<Vec<Piece>, Refusal> {
    let derived = chart::pieces(sheets, sums);
    require!(formula.scale.is_positive(), "its scale is not positive");
    require!(formula.pieces.len() == derived.len(), "the charts give {} pieces", derived.len());
    for (index, claimed) in formula.pieces.iter().enumerate() {
        check_piece(claimed, &derived, &formula.scale, limits).within(|| format!("piece {index}"))?;
    }
    require!(formula.pieces.iter().map(Piece::cone).all_unique(), "two pieces have the same cone");
    Ok(formula.pieces)
}

fn check_piece(claimed: &Piece, derived: &[Piece], scale: &Rational, limits: &Limits) -> Result<(), Refusal> {
    let piece = derived.iter().find(|piece| piece.cone() == claimed.cone());
    let piece = piece.ok_or_else(|| Refusal::new("no chart has this cone"))?;
    invariance::check_positive(claimed.sum(), claimed.cone())?;
    require!(are_equal(&piece.sum().scaled(scale), claimed.sum(), limits)?, "it is not what the charts give");
    Ok(())
}
