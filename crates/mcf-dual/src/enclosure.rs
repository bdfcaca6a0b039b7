//! Decides whether a union of cones at one vertex is forward invariant under all the returns to that vertex.
//!
//! The cones are carried round the graph. At a loop I + N with N² = 0 the first few images are kept as they are, and
//! all later ones lie in one cone with the limit rays added; so finitely many cones stand for the infinite family.

use mcf_check::Certificate;
use mcf_check::stored::{Claim, Contents, VertexCone};
use mcf_core::graph::components::component_of;
use mcf_core::{Algorithm, Cone, Limits, Point, System, Undecided, VertexId};
use mcf_exact::matrix::shear;
use mcf_exact::tiling::inspect;
use mcf_exact::vector;

use crate::candidate;

/// The most cones that are carried round.
const MAX_CONES: usize = 5_000;

/// The answer of [`enclose`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Enclosing {
    /// The checker accepted that the union is forward invariant and holds the domain.
    Proved(Box<Certificate>),
    /// The union is not forward invariant: this dual vector outside it is the image of one inside.
    Escapes(Point),
}

/// Decides whether the union of `cones`, at `vertex` of the algorithm's graph, is forward invariant under the natural
/// extension, and so holds its domain.
///
/// # Errors
/// If neither could be shown.
pub fn enclose(
    algorithm: &Algorithm,
    vertex: VertexId,
    cones: &[Cone],
    limits: &Limits,
) -> Result<Enclosing, Undecided> {
    let system = algorithm.graph(limits)?;
    component_of(&system, vertex)?;
    if cones.is_empty() || cones.iter().any(|cone| cone.centre().len() != system.coordinates()) {
        return Err(Undecided::new("the cones are not on the coordinates of the system"));
    }
    for kept in [0, 1, 2, 4, 8, 16] {
        match carry(&system, vertex, cones, kept, limits)? {
            Carried::Escapes(point) => return Ok(Enclosing::Escapes(point)),
            Carried::TooCoarse => {}
            Carried::Stays(all) => {
                let stored =
                    all.into_iter().map(|(vertex, cone)| VertexCone { vertex, rays: cone.rays().to_vec() }).collect();
                let certificate =
                    Certificate::from_contents(Contents::new(&system, algorithm.rule(), Claim::Enclosure(stored)));
                candidate::check(&certificate, limits)?;
                return Ok(Enclosing::Proved(Box::new(certificate)));
            }
        }
    }
    Err(Undecided::new("the images along a loop stay in the union for 16 turns, but their limit cone does not"))
}

enum Carried {
    Stays(Vec<(VertexId, Cone)>),
    Escapes(Point),
    /// Only a cone that was widened to its limit rays leaves the union.
    TooCoarse,
}

fn carry(system: &System, start: VertexId, union: &[Cone], kept: usize, limits: &Limits) -> Result<Carried, Undecided> {
    let mut all: Vec<(VertexId, Cone)> = Vec::new();
    // Each cone with its vertex, its turns of the loop there, and whether it is an exact image.
    let mut open: Vec<(VertexId, Cone, usize, bool)> =
        union.iter().rev().map(|cone| (start, cone.clone(), 0, true)).collect();
    let mut too_coarse = false;
    while let Some((vertex, cone, turns, exact)) = open.pop() {
        limits.advance(1)?;
        if all.len() > MAX_CONES {
            return Err(Undecided::new(format!("more than {MAX_CONES} cones were carried round without closing up")));
        }
        for edge in system.outgoing(vertex).iter().map(|&edge| system.edge(edge)) {
            let push = edge.matrix().transpose();
            let image = cone.image(&push).expect("edge matrices are invertible");
            let nilpotent = (edge.target() == vertex && turns >= kept).then(|| shear(&push)).flatten();
            if edge.target() == start {
                match inspect(&image, union)?.hole {
                    Some(point) if exact => return Ok(Carried::Escapes(point.into())),
                    hole => too_coarse |= hole.is_some(),
                }
            } else if edge.target() != vertex {
                open.push((edge.target(), image, 0, exact));
            } else if !image.rays().iter().all(|ray| cone.contains(ray)) {
                let limit_rays = nilpotent
                    .iter()
                    .flat_map(|n| image.rays().iter().map(|ray| n.apply(ray)))
                    .filter(|ray| !vector::is_zero(ray));
                let wide =
                    Cone::from_rays(image.rays().iter().cloned().chain(limit_rays)).unwrap_or_else(|| image.clone());
                open.push((vertex, wide, turns + 1, exact && nilpotent.is_none()));
            }
        }
        all.push((vertex, cone));
    }
    Ok(if too_coarse { Carried::TooCoarse } else { Carried::Stays(all) })
}
