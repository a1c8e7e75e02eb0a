//! Shapes as paths, for PDF and PNG.

use tiny_skia::{Path, PathBuilder, Rect};

use super::{Form, Point};

/// How far from a corner the control points of a quarter circle lie, in radii.
const BEND: f64 = 0.4477;

impl Form {
    /// None if there is nothing to see.
    pub(super) fn path(&self) -> Option<Path> {
        let mut path = PathBuilder::new();
        match self {
            Self::Line(points) => through(&mut path, points),
            Self::Polygon(points) => {
                through(&mut path, points);
                path.close();
            }
            Self::Circle([x, y], radius) => {
                rounded(&mut path, [x - radius, y - radius], [2.0 * radius; 2], *radius)
            }
            Self::Box { corner, size, rounding } => rounded(&mut path, *corner, *size, *rounding),
            Self::Cells { corner: [x, y], cell, runs } => {
                for run in runs {
                    let [left, top, width] = run.map(|cells| cell * cells as f64);
                    path.push_rect(Rect::from_xywh(
                        (x + left) as f32,
                        (y + top) as f32,
                        width as f32,
                        *cell as f32,
                    )?);
                }
            }
        }
        path.finish()
    }
}

fn through(path: &mut PathBuilder, points: &[Point]) {
    for &[x, y] in points {
        if path.is_empty() { path.move_to(x as f32, y as f32) } else { path.line_to(x as f32, y as f32) }
    }
}

fn rounded(path: &mut PathBuilder, [x, y]: Point, [width, height]: Point, radius: f64) {
    // Clockwise, each corner with the direction in which it is reached.
    let corners = [
        ([x + width, y], [1.0, 0.0]),
        ([x + width, y + height], [0.0, 1.0]),
        ([x, y + height], [-1.0, 0.0]),
        ([x, y], [0.0, -1.0]),
    ];
    for ([x, y], [dx, dy]) in corners {
        through(path, &[[x - radius * dx, y - radius * dy]]);
        let near = BEND * radius;
        let [x1, y1, x2, y2, x3, y3] =
            [x - near * dx, y - near * dy, x - near * dy, y + near * dx, x - radius * dy, y + radius * dx]
                .map(|at| at as f32);
        if radius > 0.0 {
            path.cubic_to(x1, y1, x2, y2, x3, y3);
        }
    }
    path.close();
}
