//! Matrices that each come with a cone of their own, as badic and slabbe hold them.

use mcf_core::rule::inequality;
use mcf_exact::double_description::DoubleDescription;
use mcf_exact::vector::{self, Vector, display};
use mcf_exact::{Form, Int, Matrix};

use crate::{Algorithm, Branch, Error};

impl Algorithm {
    /// The rule that applies M⁻¹ on a cone, for each pair of the rows of M and the rays of that cone.
    ///
    /// # Errors
    /// If the sizes differ, or the pieces are not a rule.
    pub fn pieces(pieces: Vec<(Vec<Vector>, Vec<Vector>)>) -> Result<Algorithm, Error> {
        let n = pieces.first().map_or(0, |(rows, _)| rows.len());
        let mut branches = Vec::new();
        for (index, (rows, rays)) in pieces.into_iter().enumerate() {
            let own = branch(n, rows, rays).map_err(|cause| Error::bad_input(format!("matrix {index}: {cause}")))?;
            branches.push(own);
        }
        Algorithm::rule(&branches, false, n.saturating_sub(1))
    }
}

fn branch(n: usize, rows: Vec<Vector>, rays: Vec<Vector>) -> Result<Branch, String> {
    let step = Matrix::try_from(rows).map_err(|error| error.to_string())?;
    if step.size() != n {
        return Err(format!("it has {} rows, where the first has {n}", step.size()));
    }
    if let Some(ray) = rays.iter().find(|ray| ray.len() != n) {
        return Err(format!("it has {n} rows, and its cone has the ray {}", display(ray)));
    }
    let (inverse, volume) = step.scaled_inverse().ok_or_else(|| format!("{step} is singular"))?;
    let dual = DoubleDescription::of(n, rays);
    if !dual.lines().is_empty() {
        return Err("its cone has no interior".to_owned());
    }

    // The other walls hold on the whole positive cone.
    let walls = dual.rays().filter(|wall| wall.iter().any(Int::is_negative));
    let mut then = Vec::new();
    for (i, row) in inverse.rows().enumerate() {
        let form = || Form::from(row.to_vec());
        if !volume.is_one() {
            then.push(format!("x{i} = ({})/{volume}", form()));
        } else if row != vector::unit(n, i) {
            then.push(format!("x{i} = {}", form()));
        }
    }
    Ok(Branch { when: walls.map(|wall| inequality(wall, true)).collect(), stages: vec![then] })
}
