//! Plane geometry for the floor plan.

pub(super) type Spot = [f64; 2];

/// Nudges boxes of one size apart until they no longer overlap, or patience ends.
pub(super) fn spread(centres: &mut [Spot], size: Spot) {
    const COMPARISONS: usize = 8_000_000;
    for _ in 0..(COMPARISONS / centres.len().pow(2).max(1)).min(200) {
        let mut is_clear = true;
        for (a, b) in (0..centres.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let overlap = [0, 1].map(|axis| size[axis] - (centres[a][axis] - centres[b][axis]).abs());
            if overlap.iter().all(|&overlap| overlap > 0.1) {
                let axis = usize::from(overlap[1] < overlap[0]);
                let push = (overlap[axis] / 2.0).copysign(centres[a][axis] - centres[b][axis]);
                centres[a][axis] += push;
                centres[b][axis] -= push;
                is_clear = false;
            }
        }
        if is_clear {
            return;
        }
    }
}

/// The corners of the smallest rectangle round some spots.
pub(super) fn bounds(spots: &[Spot]) -> (Spot, Spot) {
    let along = |axis: usize| spots.iter().map(move |spot| spot[axis]);
    (
        [0, 1].map(|axis| along(axis).fold(f64::MAX, f64::min)),
        [0, 1].map(|axis| along(axis).fold(f64::MIN, f64::max)),
    )
}

/// The convex hull, by Andrew's monotone chain.
pub(super) fn hull(mut spots: Vec<Spot>) -> Vec<Spot> {
    spots.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut outline = Vec::new();
    for _ in 0..2 {
        let mut side: Vec<Spot> = Vec::new();
        for &next in &spots {
            while let [.., a, b] = side[..]
                && (b[0] - a[0]) * (next[1] - a[1]) <= (b[1] - a[1]) * (next[0] - a[0])
            {
                side.pop();
            }
            side.push(next);
        }
        side.pop();
        outline.append(&mut side);
        spots.reverse();
    }
    outline
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hull_leaves_out_what_lies_inside_or_on_an_edge() {
        let spots = vec![[1.0, 1.0], [0.0, 0.0], [2.0, 2.0], [1.0, 0.0], [2.0, 0.0], [0.0, 2.0]];
        assert_eq!(hull(spots), [[0.0, 0.0], [2.0, 0.0], [2.0, 2.0], [0.0, 2.0]]);
    }

    #[test]
    fn boxes_on_one_spot_are_parted_and_others_stay() {
        let mut centres = [[0.0, 0.0], [0.0, 0.0], [100.0, 0.0]];
        spread(&mut centres, [30.0, 10.0]);
        assert_eq!(centres, [[0.0, -5.0], [0.0, 5.0], [100.0, 0.0]]);
    }
}
