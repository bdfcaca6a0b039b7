//! A closed form for each state of an automaton is the sum over that state's words.
//!
//! Both satisfy one recursion. Their difference is therefore the limit of the closed form along a loop, which is 0
//! because a unimodular loop sends every positive form to infinity and no non-negative one to 0.

use super::Refusal;
use crate::density::cover::Cover;
use crate::density::quadratic::Divisor;
use crate::{Kind, System, require};

/// The automaton of `cover` has been checked.
pub(super) fn check(system: &System, cover: &Cover) -> Result<(), Refusal> {
    if cover.closed_form.is_empty() {
        return Ok(());
    }
    require!(system.coordinates() == 2 && cover.kind() == Kind::Series, "it goes with a series on two coordinates");
    require!(cover.closed_form.len() == cover.states.len(), "each state needs one");
    for (index, (state, claimed)) in cover.states.iter().zip(&cover.closed_form).enumerate() {
        let cone = system.cone(state.vertices[0]);
        require!(
            claimed.poles().iter().all(|(pole, _)| pole.is_normal() && pole.avoids(cone)),
            "a pole of state {index} is inside its cone, or is not in normal form"
        );
        require!(claimed.degree().is_zero(), "the poles of state {index} do not pair up");
        require!(state.next.iter().all(|&(edge, _)| system.edge(edge).volume().is_one()), "a matrix is not unimodular");
    }
    for (index, (state, claimed)) in cover.states.iter().zip(&cover.closed_form).enumerate() {
        let expected = if state.accepting {
            Divisor::of(&cover.classes[state.class].terms)
        } else {
            Some(
                state
                    .next
                    .iter()
                    .map(|&(edge, next)| cover.closed_form[next].pulled_back(system.edge(edge).matrix()))
                    .sum(),
            )
        };
        require!(
            expected.as_ref() == Some(claimed),
            "that of state {index} is not the sum of what its transitions bring"
        );
    }
    Ok(())
}
