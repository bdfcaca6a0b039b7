//! A rule slowed down to moves that are linear on finitely many cones: one stage, or one subtraction of a `mod`.

use mcf_exact::tiling::joined;
use mcf_exact::{cone, vector};
use serde::{Deserialize, Serialize};

use super::cases::{branch_cones, readings, reordered, subtraction};
use crate::limits::MAX_RAYS;
use crate::{Branch, Cone, Int, Matrix, Rule};

/// How far a step has come. Stage 0 is the branch itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Phase {
    /// One step has ended, and the next has not begun.
    Between,
    /// A later stage is next: the branch, and the stage.
    Before(usize, usize),
    /// Reductions are under way: the branch, the stage, and the stage's case.
    Reducing(usize, usize, usize),
}

/// Where a vertex of a graph lies in a rule: its point x is the rule's vector `chart`·x, in that phase.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Position {
    /// The phase.
    pub phase: Phase,
    /// The chart.
    pub chart: Matrix,
}

/// What the rule does next on a cone.
#[derive(Clone, Debug)]
pub struct Move {
    /// The cone.
    pub cone: Cone,
    /// A positive multiple of the linear map.
    pub forward: Matrix,
    /// The phase after it.
    pub next: Phase,
}

/// How the quotients of a `mod` are found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// One at a time.
    Units,
    /// Along directions in which the cone repeats itself.
    WholeSteps,
}

impl Rule {
    /// The moves on `region`, which leave out where no branch applies. `None` if they are too many, or the rule has no
    /// such phase.
    pub fn moves(&self, phase: Phase, region: &Cone) -> Option<Vec<Move>> {
        self.moves_at(Pace::Units, phase, region)
    }

    /// The case that reduces in a phase.
    pub(super) fn reducing(&self, phase: Phase) -> Option<&Branch> {
        let Phase::Reducing(branch, stage, case) = phase else { return None };
        let first = self.branches.get(branch)?;
        if stage == 0 { Some(first) } else { first.stages.get(stage - 1)?.get(case) }
    }

    pub(super) fn moves_at(&self, pace: Pace, phase: Phase, region: &Cone) -> Option<Vec<Move>> {
        let unsorted = match phase {
            Phase::Between => self.first_moves(region)?,
            Phase::Before(branch, stage) => {
                let (cases, mut moves) = (self.branches.get(branch)?.stages.get(stage.checked_sub(1)?)?, Vec::new());
                for (case, cones) in branch_cones(cases, region.clone(), &Matrix::identity(self.n))? {
                    let next = self.after_linear_part(&cases[case], branch, stage, case);
                    moves.extend(cones.into_iter().map(|cone| Move {
                        cone,
                        forward: cases[case].matrix.clone(),
                        next,
                    }));
                }
                moves
            }
            Phase::Reducing(branch, stage, _) => {
                let acting = self.reducing(phase)?;
                match (pace == Pace::WholeSteps).then(|| super::whole_steps::moves(acting, region, phase)).flatten() {
                    Some(moves) => moves,
                    None => subtractions(acting, region, phase, self.after_stage(branch, stage))?,
                }
            }
        };
        let mut moves = Vec::new();
        for own in unsorted {
            if own.next != Phase::Between {
                moves.push(own);
                continue;
            }
            for (cone, order) in readings(self, own.cone, &own.forward)? {
                moves.push(Move { cone, forward: reordered(&own.forward, &order), next: Phase::Between });
            }
        }
        Some(moves)
    }

    fn after_stage(&self, branch: usize, stage: usize) -> Phase {
        if stage < self.branches[branch].stages.len() { Phase::Before(branch, stage + 1) } else { Phase::Between }
    }

    fn after_linear_part(&self, acting: &Branch, branch: usize, stage: usize, case: usize) -> Phase {
        // The signs of a map's denominator then share their subtractions, whose pasts fill intervals only together.
        let goes_on_alike = |other: &Branch| (&other.reductions, &other.stages) == (&acting.reductions, &acting.stages);
        let shared = (stage == 0 && self.domain.is_some()).then(|| self.branches.iter().position(goes_on_alike));
        let branch = shared.flatten().unwrap_or(branch);
        if acting.reductions.is_empty() {
            self.after_stage(branch, stage)
        } else {
            Phase::Reducing(branch, stage, case)
        }
    }

    /// A wall between branches that act alike is no wall of the map, and its images might never end.
    fn first_moves(&self, region: &Cone) -> Option<Vec<Move>> {
        let alike = |a: &Branch, b: &Branch| {
            (&a.matrix, &a.reductions, &a.stages) == (&b.matrix, &b.reductions, &b.stages)
                && (a.is_linear() || !self.plain)
        };
        let mut by_action: Vec<(usize, Vec<Cone>)> = Vec::new();
        for (index, cones) in branch_cones(&self.branches, region.clone(), &Matrix::identity(self.n))? {
            let first =
                self.branches[..index].iter().position(|other| alike(other, &self.branches[index])).unwrap_or(index);
            match by_action.iter_mut().find(|known| known.0 == first) {
                Some((_, known)) => known.extend(cones),
                None => by_action.push((first, cones)),
            }
        }
        let mut moves = Vec::new();
        for (index, cones) in by_action {
            let (branch, next) = (&self.branches[index], self.after_linear_part(&self.branches[index], index, 0, 0));
            moves.extend(joined(cones).into_iter().map(|cone| Move { cone, forward: branch.matrix.clone(), next }));
        }
        Some(moves)
    }
}

/// Moves every coordinate that is out of range by its modulus at once. That keeps their order, and so keeps the cones
/// few.
fn subtractions(branch: &Branch, region: &Cone, again: Phase, done: Phase) -> Option<Vec<Move>> {
    let mut parts: Vec<(Cone, Vec<Int>)> = vec![(region.clone(), Vec::new())];
    for reduction in &branch.reductions {
        let value = vector::unit(branch.matrix.size(), reduction.coordinate);
        for (cone, quotients) in std::mem::take(&mut parts) {
            let (above, below) = cone::split(cone, &vector::difference(&value, reduction.modulus.coefficients()))?;
            let (inside, negative) = below.map_or(Some((None, None)), |below| cone::split(below, &value))?;
            for (part, quotient) in [(above, 1), (inside, 0), (negative, -1)] {
                parts.extend(part.map(|part| (part, [quotients.as_slice(), &[Int::from(quotient)]].concat())));
            }
        }
        if parts.len() > 3 * MAX_RAYS {
            return None;
        }
    }
    let own = |(cone, quotients): (Cone, Vec<Int>)| Move {
        cone,
        forward: subtraction(branch, &quotients),
        next: if vector::is_zero(&quotients) { done } else { again },
    };
    Some(parts.into_iter().map(own).collect())
}
