//! Closed walks whose matrix sends the closed cone, less 0, into its interior. Such a walk is *strict*.

use std::collections::VecDeque;

use mcf_core::graph::components::entering;
use mcf_core::{EdgeId, Matrix, System, VertexId};
use mcf_exact::vector::dot;
use rustc_hash::FxHashMap;

/// The largest component in which walks are looked for.
const MAX_VERTICES: usize = 3_000;

/// Random strict walks at one vertex of a closed component, the same in every run.
pub(crate) struct StrictWalks<'a> {
    system: &'a System,
    start: VertexId,
    /// The first edge of a shortest way to `start`.
    homeward: FxHashMap<VertexId, EdgeId>,
    noise: u64,
}

impl<'a> StrictWalks<'a> {
    pub(crate) fn new(system: &'a System, component: &[VertexId], start: VertexId) -> StrictWalks<'a> {
        let (mut homeward, mut queue) = (FxHashMap::default(), VecDeque::from([start]));
        while let Some(vertex) = queue.pop_front().filter(|_| component.len() <= MAX_VERTICES) {
            for edge in entering(system, component, vertex) {
                homeward.entry(system.edge(edge).source()).or_insert_with_key(|&source| {
                    queue.push_back(source);
                    edge
                });
            }
        }
        StrictWalks { system, start, homeward, noise: 1 }
    }

    /// A random number below `bound`.
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.noise = self.noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.noise >> 33) as usize % bound
    }

    /// Wanders until the path is strict, and then takes a shortest way back. `None` if that takes too long.
    pub(crate) fn draw(&mut self) -> Option<Vec<EdgeId>> {
        let (system, start, n) = (self.system, self.start, self.system.coordinates());
        let (mut here, mut product, mut walk) = (start, Matrix::identity(n), Vec::new());
        let is_inside = |x: Vec<_>| system.cone(start).facets().iter().all(|facet| dot(facet, &x).is_positive());
        while !system.cone(here).rays().iter().all(|ray| is_inside(product.apply(ray))) {
            if self.homeward.is_empty() || walk.len() > 40 * n * n + 4 * self.homeward.len() {
                return None;
            }
            let edge = system.outgoing(here)[self.below(system.outgoing(here).len())];
            (here, product) = (system.edge(edge).target(), &product * system.edge(edge).matrix());
            walk.push(edge);
        }
        while here != start {
            walk.push(self.homeward[&here]);
            here = system.edge(self.homeward[&here]).target();
        }
        Some(walk)
    }
}
