//! Tables of road traffic, whose positions are on the ground and not in pixels.

use crate::column::{Column, letters};
use crate::formats::input::Input;
use crate::rules::ColumnRef;
use crate::warning::Warning;
use crate::{Problem, ReadRules};

pub(super) struct Road {
    /// Names that no other table has together, as [`letters`] gives them.
    signs: [&'static str; 3],
    /// The columns whose names do not show what they mean.
    columns: &'static [(Column, &'static str)],
    what: &'static str,
}

static ROADS: [Road; 3] = [
    Road {
        signs: ["x", "xvelocity", "precedingid"],
        columns: &[(Column::Left, "x"), (Column::Top, "y")],
        what: "a highD table, in metres and not pixels",
    },
    Road {
        signs: ["recordingid", "xcenter", "heading"],
        columns: &[],
        what: "a table of inD, rounD or exiD, in metres and not pixels",
    },
    Road {
        signs: ["vehicleid", "localx", "localy"],
        columns: &[
            (Column::CentreX, "Local_X"),
            (Column::CentreY, "Local_Y"),
            (Column::Class, "v_Class"),
            (Column::Video, "Location"),
        ],
        what: "an NGSIM table, in feet and not pixels",
    },
];

/// The columns that are read from NGSIM's text files, which have no header.
pub(in crate::formats) const NGSIM_NAMES: [&str; 11] =
    ["Vehicle_ID", "Frame_ID", "", "", "Local_X", "Local_Y", "", "", "", "", "v_Class"];

impl Road {
    pub(super) fn of(names: &[String]) -> Option<&'static Self> {
        let names: Vec<_> = names.iter().map(|name| letters(name)).collect();
        ROADS.iter().find(|road| road.signs.iter().all(|sign| names.iter().any(|n| n == sign)))
    }

    /// The rules that find its columns. A mapping that gives the position is left as it is.
    pub(super) fn rules(&self, input: Input, names: &[String]) -> Result<ReadRules, Problem> {
        let mut rules = input.rules.clone();
        if rules.columns.iter().any(|(column, _)| column.is_geometry()) {
            return Ok(rules);
        }
        let has_size = names.iter().any(|name| Column::named(name) == Some(Column::FrameWidth));
        if input.options.frame_size.is_none() && !has_size {
            let cure = "pass the road's extent in that unit as --frame-size";
            return Err(Problem::unread(self.what, cure));
        }
        let columns = self.columns.iter().map(|&(it, name)| (it, ColumnRef::Name(name.into())));
        rules.columns.extend(columns.filter(|(column, source)| {
            let at = source.position_in(names);
            let mut mapped = input.rules.columns.iter();
            at.is_some() && mapped.all(|(other, it)| other != column && it.position_in(names) != at)
        }));
        Ok(rules)
    }

    pub(super) fn warning(&self) -> Warning {
        let what = self.what;
        Warning::new(format!(
            "it is {what}, so the frame size must be the road's extent in that unit"
        ))
    }
}
