//! Graphlet templates in YAML.

use std::path::Path;

use starbench_algorithms::graphlets::{Template, TemplateError};

use crate::YamlError;
use crate::yaml::{Document, Fault};

/// Reads a template and validates it. Every fault is reported with its line and column.
pub fn read_template(path: &Path) -> Result<Template, YamlError> {
    let file = Document::read(path)?;
    let template: Template = file.value()?;
    template.validate().map_err(|error| file.locate(as_fault(error)))?;
    Ok(template)
}

fn as_fault(error: TemplateError) -> Fault {
    error.place.rsplit(['.', '[']).fold(error.problem.into(), |fault: Fault, step| {
        match step.strip_suffix(']').and_then(|position| position.parse::<usize>().ok()) {
            Some(position) => fault.under(position),
            None => fault.under(step),
        }
    })
}
