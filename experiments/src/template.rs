//! Graphlet templates in YAML.

use std::path::Path;

use starbench_algorithms::graphlets::Template;

use crate::YamlError;
use crate::yaml::{Document, Fault};

/// Reads a template and validates it. Every fault is reported with its line and column.
pub fn read_template(path: &Path) -> Result<Template, YamlError> {
    let file = Document::read(path)?;
    let template: Template = file.value()?;
    template.validate().map_err(|error| file.locate(Fault::at(&error.place, error.problem)))?;
    Ok(template)
}
