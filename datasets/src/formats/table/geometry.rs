//! The ways in which a row can give its box.

use crate::column::Column::{
    self, CentreX, CentreY, Height, Left, Ltwh, Top, Width, X, X1, X2, Xyxy, Y, Y1, Y2,
};
use crate::{Problem, Rect};

/// What the numbers of a box mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum BoxForm {
    /// Left, top, width and height.
    Origin,
    /// Left, top, right and bottom.
    Corners,
    /// The centre, then width and height. Without those two it is a point.
    Centre,
}

/// Each set of columns that gives a box. Of those that a table has, the first is used.
pub(super) const BOX_COLUMNS: [(&[Column], BoxForm); 11] = [
    (&[Left, Top, Width, Height], BoxForm::Origin),
    (&[X1, Y1, X2, Y2], BoxForm::Corners),
    (&[Left, Top, X2, Y2], BoxForm::Corners),
    (&[X1, Y1, Width, Height], BoxForm::Origin),
    (&[CentreX, CentreY, Width, Height], BoxForm::Centre),
    (&[X, Y, X2, Y2], BoxForm::Corners),
    (&[X, Y, Width, Height], BoxForm::Origin),
    (&[Xyxy], BoxForm::Corners),
    (&[Ltwh], BoxForm::Origin),
    (&[CentreX, CentreY], BoxForm::Centre),
    (&[X, Y], BoxForm::Centre),
];

impl BoxForm {
    /// The names of the four numbers, for messages.
    pub(in crate::formats) fn fields(self) -> [&'static str; 4] {
        match self {
            Self::Origin => ["left", "top", "width", "height"],
            Self::Corners => ["x1", "y1", "x2", "y2"],
            Self::Centre => ["cx", "cy", "width", "height"],
        }
    }

    /// The box, and whether it ends left of or above where it starts.
    pub(in crate::formats) fn rect(self, [a, b, c, d]: [f64; 4]) -> (Rect, bool) {
        match self {
            Self::Origin => (Rect::from_origin(a, b, c, d), c.min(d) < 0.0),
            Self::Corners => (Rect::from_corners(a, b, c, d), c < a || d < b),
            Self::Centre => (Rect { x: a, y: b, width: c.abs(), height: d.abs() }, c.min(d) < 0.0),
        }
    }
}

/// The four numbers of a box that one cell holds, as a list or as `{'x1': 100.0, ...}`.
/// A list does not say what its numbers mean, so it is read only if `is_order_known`.
pub(super) fn unpack(cell: &str, is_order_known: bool) -> Result<[&str; 4], Problem> {
    let inside = cell.trim_matches(['{', '}', '[', ']', '(', ')', ' ', '\n']);
    let numbers: Option<Vec<&str>> = if cell.starts_with('{') {
        let entries = || inside.split(',').filter_map(|entry| entry.split_once(':'));
        let value = |column| entries().find(|(key, _)| Column::named(key) == Some(column));
        // A turned box has four corners, of which the first and the third are opposite.
        let third = |key| entries().find(|(name, _)| crate::column::letters(name) == key);
        let corners = [value(X1), value(Y1), third("x3").or(value(X2)), third("y3").or(value(Y2))];
        corners.into_iter().map(|entry| Some(entry?.1.trim())).collect()
    } else if is_order_known {
        Some(inside.split([',', ' ', '\n']).filter(|number| !number.is_empty()).collect())
    } else {
        let cure = "say what its four numbers are, with --columns xyxy=NAME for two corners or \
                    --columns ltwh=NAME for left, top, width and height";
        return Err(Problem::Missing { field: "the order of the box's numbers", cure });
    };
    let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
    numbers.ok_or_else(|| Problem::value("the box", cell, "four numbers, or x1, y1, x2 and y2"))
}
