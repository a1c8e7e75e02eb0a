//! The outline of a community.

use crate::canvas::Point;

/// The members on the convex hull, in order around it, by Andrew's monotone chain.
pub fn outline(members: &[usize], positions: &[Point]) -> Vec<usize> {
    let mut sorted = members.to_vec();
    sorted.sort_by(|&a, &b| {
        let ([ax, ay], [bx, by]) = (positions[a], positions[b]);
        ax.total_cmp(&bx).then(ay.total_cmp(&by))
    });
    if sorted.len() < 3 {
        return sorted;
    }
    let turns_left = |nodes: [usize; 3]| {
        let [[ax, ay], [bx, by], [cx, cy]] = nodes.map(|node| positions[node]);
        (bx - ax) * (cy - ay) > (by - ay) * (cx - ax)
    };
    let mut hull = Vec::new();
    for _ in ["lower", "upper"] {
        let start = hull.len();
        for &node in &sorted {
            while matches!(hull[start..], [.., a, b] if !turns_left([a, b, node])) {
                hull.pop();
            }
            hull.push(node);
        }
        hull.pop();
        sorted.reverse();
    }
    hull
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_outline_of_a_grid_is_its_corners() {
        let grid: Vec<Point> = (0..12).map(|node| [f64::from(node % 4), f64::from(node / 4)]).collect();
        assert_eq!(outline(&Vec::from_iter(0..12), &grid), [0, 3, 11, 8]);
        assert_eq!(outline(&[2, 0, 1], &grid), [0, 2]);
    }
}
