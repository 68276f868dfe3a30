//! What a user may say about files that do not explain themselves.

use std::collections::BTreeMap;
use std::fmt;

use encoding_rs::Encoding;
use serde::{Serialize, Serializer};

use crate::OptionError;
use crate::column::{Column, letters};
use crate::error::excerpt;

/// The 80 classes of COCO, as detectors such as YOLO number them from 0.
const COCO_CLASSES: &str = "person,bicycle,car,motorcycle,airplane,bus,train,truck,boat,\
    traffic light,fire hydrant,stop sign,parking meter,bench,bird,cat,dog,horse,sheep,cow,elephant,\
    bear,zebra,giraffe,backpack,umbrella,handbag,tie,suitcase,frisbee,skis,snowboard,sports ball,\
    kite,baseball bat,baseball glove,skateboard,surfboard,tennis racket,bottle,wine glass,cup,fork,\
    knife,spoon,bowl,banana,apple,sandwich,orange,broccoli,carrot,hot dog,pizza,donut,cake,chair,\
    couch,potted plant,bed,dining table,toilet,tv,laptop,mouse,remote,keyboard,cell phone,\
    microwave,oven,toaster,sink,refrigerator,book,clock,vase,scissors,teddy bear,hair drier,\
    toothbrush";

/// One of the settings of [`ReadRules`]. Each is given as a list of texts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rule {
    /// What the columns mean. An item is `MEANING=NAME`, `MEANING=NUMBER` (from 1), or only
    /// `MEANING` for the column at the item's own position, where `_` skips one.
    Columns,
    /// The unit of coordinates: `pixels`, `shares` of the frame, or `percent`.
    Coordinates,
    /// Names for classes. An item is `CLASS=NAME`, or only `NAME` for the class whose number is
    /// the item's position, from 0. The single item `coco` stands for COCO's 80 names.
    ClassNames,
    /// Columns that become `key=value` labels. An item is `NAME`, `KEY=NAME` or `KEY=NUMBER`.
    LabelColumns,
    /// The classes whose objects are kept.
    KeepClasses,
    /// The encoding of text that has no byte-order mark, such as `gbk` or `shift_jis`.
    Encoding,
}

impl Rule {
    /// The key in an experiment file. The command line writes it with `-` for `_`.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Columns => "columns",
            Self::Coordinates => "coordinates",
            Self::ClassNames => "class_names",
            Self::LabelColumns => "label_columns",
            Self::KeepClasses => "keep_classes",
            Self::Encoding => "encoding",
        }
    }
}

/// How to read files that do not explain themselves, for [`read_with`](crate::read_with).
///
/// ```
/// use starbench_datasets::{ReadRules, Rule};
///
/// let mut rules = ReadRules::default();
/// rules.set(Rule::Columns, &["frame=Time", "id=Car", "cx=3", "cy=4"])?;
/// rules.set(Rule::KeepClasses, &["car", "bus"])?;
/// # Ok::<(), starbench_datasets::OptionError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ReadRules {
    given: BTreeMap<Rule, Vec<String>>,
    pub(crate) columns: Vec<(Column, ColumnRef)>,
    pub(crate) unit: Option<Unit>,
    pub(crate) class_names: BTreeMap<String, String>,
    pub(crate) label_columns: Vec<(String, ColumnRef)>,
    pub(crate) keep_classes: Vec<String>,
    pub(crate) encoding: Option<&'static Encoding>,
}

/// A column as a user points at it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ColumnRef {
    Name(String),
    /// Counted from 0.
    Position(usize),
}

/// What coordinates are measured in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Unit {
    #[default]
    Pixels,
    Shares,
    Percent,
}

impl ReadRules {
    /// Sets `rule`, in place of any earlier value. After an error the rules are as they were.
    pub fn set(&mut self, rule: Rule, items: &[impl AsRef<str>]) -> Result<(), OptionError> {
        let items: Vec<&str> = items.iter().map(|item| item.as_ref().trim()).collect();
        let whole = items.join(",");
        if whole.is_empty() || whole.contains(char::is_control) {
            return Err(not(&whole, "a value; give some text, on one line"));
        }
        match rule {
            Rule::Columns => self.columns = columns(&items)?,
            Rule::Coordinates => self.unit = Some(unit(&whole)?),
            Rule::ClassNames => self.class_names = class_names(&items)?,
            Rule::LabelColumns => self.label_columns = label_columns(&items)?,
            Rule::KeepClasses => {
                self.keep_classes = items.iter().map(|class| class.to_lowercase()).collect();
            }
            Rule::Encoding => self.encoding = Some(encoding(&whole)?),
        }
        self.given.insert(rule, items.into_iter().map(str::to_owned).collect());
        Ok(())
    }

    /// Each rule that is set, with its items.
    pub fn given(&self) -> impl Iterator<Item = (Rule, &[String])> {
        self.given.iter().map(|(&rule, items)| (rule, items.as_slice()))
    }

    /// Whether no rule is set.
    pub fn is_empty(&self) -> bool {
        self.given.is_empty()
    }
}

impl Serialize for ReadRules {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.given.serialize(serializer)
    }
}

impl ColumnRef {
    fn parse(text: &str) -> Result<Self, OptionError> {
        match text.parse::<usize>() {
            Ok(number @ 1..) => Ok(Self::Position(number - 1)),
            Err(_) if !text.is_empty() => Ok(Self::Name(text.to_owned())),
            _ => Err(not(text, "a column; give its name, or its number from 1")),
        }
    }

    /// Whether this points at the attribute called `name`, in a format that has no columns.
    pub(crate) fn is_named(&self, name: &str) -> bool {
        matches!(self, Self::Name(own) if own.eq_ignore_ascii_case(name))
    }

    /// Where the column is among `names`. An exact name comes before a similar one.
    pub(crate) fn position_in(&self, names: &[String]) -> Option<usize> {
        match self {
            Self::Position(position) => (*position < names.len()).then_some(*position),
            Self::Name(wanted) => names.iter().position(|name| name == wanted).or_else(|| {
                let wanted = Some(letters(wanted)).filter(|letters| !letters.is_empty())?;
                names.iter().position(|name| letters(name) == wanted)
            }),
        }
    }
}

impl fmt::Display for ColumnRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => write!(f, "`{}`", excerpt(name)),
            Self::Position(position) => write!(f, "{}", position + 1),
        }
    }
}

fn not(given: &str, expected: impl Into<String>) -> OptionError {
    OptionError::Rule { given: excerpt(given), expected: expected.into() }
}

fn split(item: &str) -> Option<(&str, &str)> {
    item.split_once('=').map(|(key, value)| (key.trim(), value.trim()))
}

fn columns(items: &[&str]) -> Result<Vec<(Column, ColumnRef)>, OptionError> {
    let mut columns: Vec<(Column, ColumnRef)> = Vec::new();
    for (position, item) in items.iter().enumerate().filter(|(_, i)| !matches!(**i, "" | "_" | "-"))
    {
        let (meaning, source) = match split(item) {
            Some((meaning, source)) => (meaning, ColumnRef::parse(source)?),
            None => (*item, ColumnRef::Position(position)),
        };
        let column = Column::named(meaning).ok_or_else(|| {
            let known = Column::all().map(Column::name).collect::<Vec<_>>().join(", ");
            not(meaning, format!("the meaning of a column; use {known}, or _ to skip one"))
        })?;
        if columns.iter().any(|(earlier, _)| *earlier == column) {
            return Err(OptionError::Repeated(column.name().to_owned()));
        }
        columns.push((column, source));
    }
    Ok(columns)
}

fn unit(text: &str) -> Result<Unit, OptionError> {
    match text.to_ascii_lowercase().as_str() {
        "pixels" => Ok(Unit::Pixels),
        "shares" | "normalized" | "normalised" => Ok(Unit::Shares),
        "percent" => Ok(Unit::Percent),
        _ => Err(not(text, "a unit of coordinates; use pixels, shares or percent")),
    }
}

fn class_names(items: &[&str]) -> Result<BTreeMap<String, String>, OptionError> {
    if matches!(items, [only] if only.eq_ignore_ascii_case("coco")) {
        return class_names(&COCO_CLASSES.split(',').collect::<Vec<_>>());
    }
    let mut names = BTreeMap::new();
    for (position, item) in items.iter().enumerate().filter(|(_, item)| !item.is_empty()) {
        let number = position.to_string();
        let (class, name) = split(item).unwrap_or((&number, item));
        if class.is_empty() || name.is_empty() {
            return Err(not(item, "a class with its name; write one such as 2=car"));
        }
        if names.insert(class.to_lowercase(), name.to_lowercase()).is_some() {
            return Err(OptionError::Repeated(excerpt(class)));
        }
    }
    Ok(names)
}

fn label_columns(items: &[&str]) -> Result<Vec<(String, ColumnRef)>, OptionError> {
    let parse = |item: &&str| {
        let (key, source) = split(item).unwrap_or((item, item));
        if key.is_empty() || key.parse::<usize>().is_ok() {
            return Err(not(item, "a label; write a column's name, or a key such as brand=11"));
        }
        Ok((key.to_lowercase(), ColumnRef::parse(source)?))
    };
    items.iter().map(parse).collect()
}

fn encoding(label: &str) -> Result<&'static Encoding, OptionError> {
    // Python and Windows know some encodings by names that the web's list lacks.
    let standard = match label.to_ascii_lowercase().replace('_', "-").as_str() {
        "cp932" => "shift_jis".to_owned(),
        "cp936" => "gbk".to_owned(),
        "cp949" => "euc-kr".to_owned(),
        "cp950" => "big5".to_owned(),
        "latin-1" => "latin1".to_owned(),
        "utf-8-sig" => "utf-8".to_owned(),
        other => other.to_owned(),
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label).or_else(|| known(&standard)).ok_or_else(|| {
        not(label, "an encoding; use one such as utf-8, gbk, big5, shift_jis or windows-1251")
    })
}
