//! One closed component, with what the methods share: its return paths, the hull of its domain, and that hull's shape.

use std::cell::OnceCell;

use mcf_check::stored::DualVertex;
use mcf_core::{Limits, Undecided};
use mcf_exact::double_description::DoubleDescription;
use mcf_exact::vector;

use crate::domain::{self, Region, Shape};
use crate::dual_graph::{self, Notion};
use crate::hull;
use crate::returns::Returns;

pub(crate) struct Component<'a> {
    pub(crate) returns: Returns<'a>,
    pub(crate) limits: &'a Limits,
    hull: OnceCell<Result<Vec<DoubleDescription>, Undecided>>,
    shape: OnceCell<Result<Shape, Undecided>>,
}

impl<'a> Component<'a> {
    pub(crate) fn new(returns: Returns<'a>, limits: &'a Limits) -> Component<'a> {
        Component { returns, limits, hull: OnceCell::new(), shape: OnceCell::new() }
    }

    pub(crate) fn hull(&self) -> Result<&[DoubleDescription], Undecided> {
        self.hull.get_or_init(|| hull::convex_hull(&self.returns, self.limits)).as_deref().map_err(Clone::clone)
    }

    /// The hull, if a method has asked for it and it was found.
    pub(crate) fn known_hull(&self) -> Option<&[DoubleDescription]> {
        self.hull.get()?.as_deref().ok()
    }

    pub(crate) fn shape(&self) -> Result<&Shape, Undecided> {
        self.shape
            .get_or_init(|| domain::shape(&self.returns, self.hull()?, self.limits))
            .as_ref()
            .map_err(Clone::clone)
    }

    pub(crate) fn regions(&self) -> Result<&[Region], Undecided> {
        match self.shape()? {
            Shape::Convex(regions) => Ok(regions),
            Shape::Flat => Err(Undecided::new("the domain has no interior")),
            Shape::NotTiled(node) => Err(Undecided::new(format!(
                "the convex hull of the domain was found exactly, but its images do not tile it at vertex {:?}",
                self.returns.name(*node)
            ))),
        }
    }

    /// The dual graph of a triangulation of the convex domain: pulled from the smallest rays, or else from the largest.
    pub(crate) fn dual(&self) -> Result<Vec<DualVertex>, Undecided> {
        let regions = self.regions()?;
        let mut dual = dual_graph::read(&self.returns, regions, self.limits)?;
        if dual.is_none() && regions.iter().any(|region| region.simplices.len() > 1) {
            let mut reversed = Vec::new();
            for (node, region) in regions.iter().enumerate() {
                reversed.push(Region::new(region.cone.clone(), &vector::negated(&self.returns.cone(node).centre()))?);
            }
            dual = dual_graph::read(&self.returns, &reversed, self.limits)?;
        }
        dual.ok_or_else(|| {
            Undecided::new("neither triangulation of the convex hull that was tried has a win-lose dual")
        })
    }

    /// The dual graph that a simplicial domain shows, if it is of the notion `most` or a simpler one. A search would
    /// reach the same.
    pub(crate) fn shown_dual(&self, most: Notion) -> Option<Vec<DualVertex>> {
        if self.regions().ok()?.iter().any(|region| region.simplices.len() > 1) {
            return None;
        }
        self.dual().ok().filter(|copies| dual_graph::notion(&self.returns, copies) <= most)
    }
}
