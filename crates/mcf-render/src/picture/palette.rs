//! Colours that colour-blind readers can tell apart.

/// Okabe and Ito's palette, then five of Paul Tol's.
const DISTINCT: [&str; 12] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#332288", "#999999", "#882255",
    "#44aa99", "#ddcc77",
];

/// The number of distinct colours; further pieces repeat them.
pub(super) const COLOURS: usize = DISTINCT.len();

pub(super) fn distinct(index: usize) -> &'static str {
    DISTINCT[index % COLOURS]
}

/// Five samples of viridis, by van der Walt and Smith, whose lightness rises steadily.
const RAMP: [[f64; 3]; 5] =
    [[68.0, 1.0, 84.0], [59.0, 82.0, 139.0], [33.0, 145.0, 140.0], [94.0, 201.0, 98.0], [253.0, 231.0, 37.0]];

/// The colour at `position`, from 0 to 1.
pub(super) fn ramp(position: f64) -> String {
    let scaled = position.clamp(0.0, 1.0) * 4.0;
    let low = (scaled as usize).min(3);
    let [red, green, blue] =
        [0, 1, 2].map(|i| (RAMP[low][i] + (scaled - low as f64) * (RAMP[low + 1][i] - RAMP[low][i])).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
