//! The parts of a Scalabel frame that matter, with keys in any letter case.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Error, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

/// A string or a number, as text, since files quote numbers and leave ids bare at will.
pub(super) struct Scalar<'a>(Cow<'a, str>);

impl Scalar<'_> {
    pub(super) fn text(&self) -> &str {
        self.0.trim_ascii()
    }
}

impl<'a> Deserialize<'a> for Scalar<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?.get();
        Ok(Self(match raw.as_bytes() {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => raw[1..=inner.len()].into(),
            [b'"', ..] => serde_json::from_str::<String>(raw).map_err(D::Error::custom)?.into(),
            [b'[' | b'{', ..] => return Err(D::Error::custom("expected a string or a number")),
            _ => raw.into(),
        }))
    }
}

#[derive(Deserialize)]
struct Key<'a>(#[serde(borrow)] Cow<'a, str>);

/// Declares a JSON object whose fields may each be null or missing. It stands in for serde's
/// derive, which cannot ignore letter case and so would pass over `"Labels"` in silence.
macro_rules! object {
    ($name:ident, $what:literal, { $($field:ident: $type:ty = $($key:literal)|+,)+ }) => {
        #[derive(Default)]
        pub(super) struct $name<'a> {
            $(pub(super) $field: Option<$type>,)+
        }

        impl<'a> Deserialize<'a> for $name<'a> {
            fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_map(Self::default())
            }
        }

        impl<'a> Visitor<'a> for $name<'a> {
            type Value = Self;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str($what)
            }

            fn visit_map<M: MapAccess<'a>>(mut self, mut map: M) -> Result<Self, M::Error> {
                while let Some(Key(key)) = map.next_key()? {
                    $(if $(key.eq_ignore_ascii_case($key))||+ {
                        if self.$field.is_some() {
                            return Err(M::Error::custom(format_args!("{key} is given twice")));
                        }
                        self.$field = map.next_value()?;
                        continue;
                    })+
                    map.next_value::<IgnoredAny>()?;
                }
                Ok(self)
            }
        }
    };
}

object!(Frame, "a frame", {
    video_name: Scalar<'a> = "videoName",
    old_video_name: Scalar<'a> = "video_name",
    index: Scalar<'a> = "frameIndex" | "frame_index",
    old_index: Scalar<'a> = "index",
    size: Size<'a> = "size",
    labels: Vec<Label<'a>> = "labels",
});

object!(Label, "a label", {
    id: Scalar<'a> = "id",
    category: Scalar<'a> = "category",
    attributes: Attributes<'a> = "attributes",
    corners: Corners<'a> = "box2d",
});

object!(Attributes, "attributes by name", {
    color: Scalar<'a> = "color",
});

object!(Corners, "a box with x1, y1, x2 and y2", {
    x1: Scalar<'a> = "x1",
    y1: Scalar<'a> = "y1",
    x2: Scalar<'a> = "x2",
    y2: Scalar<'a> = "y2",
});

object!(Size, "a size with width and height", {
    width: Scalar<'a> = "width",
    height: Scalar<'a> = "height",
});

object!(Config, "a config", {
    image_size: Size<'a> = "imageSize" | "image_size",
});
