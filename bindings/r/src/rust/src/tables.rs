//! R's tables as sources. `R/tables.R` makes the forms that are taken here.

use std::sync::Arc;

use call::Source;
use savvy::{ListSexp, RealSexp, Result, StringSexp};
use table_io::internal::{Cells, Column};

use crate::values::{field, matrix, optional, strings};

pub fn source(slot: &str, table: &ListSexp) -> Result<Source> {
    if let Some(path) = optional::<&str>(table, "path")? {
        return Ok(Source::Path(path.into()));
    }
    if let Some(content) = optional::<&str>(table, "content")? {
        return Ok(Source::Bytes(slot.replace('-', "_"), content.as_bytes().into()));
    }
    if let Some(values) = optional(table, "values")? {
        return Ok(Source::Array(Arc::new(matrix(&values)?)));
    }
    if let Some(lists) = optional::<ListSexp>(table, "lists")? {
        let lists: Vec<_> =
            lists.values_iter().map(|list| Ok(strings(&list.try_into()?))).collect::<Result<_>>()?;
        return Ok(Source::of_lists(&slot.replace('-', "_"), &lists));
    }
    let columns = field::<ListSexp>(table, "columns")?;
    Ok(Source::Columns(columns.values_iter().map(|one| column(&one.try_into()?)).collect::<Result<_>>()?))
}

fn column(column: &ListSexp) -> Result<Column> {
    let texts = |name| Ok::<_, savvy::Error>(optional::<StringSexp>(column, name)?.as_ref().map(strings));
    let numbers = |name| {
        Ok::<_, savvy::Error>(
            optional::<RealSexp>(column, name)?.map(|values| values.to_vec()).unwrap_or_default(),
        )
    };
    let cells = if let Some(cells) = texts("texts")? {
        Cells::Text(cells)
    } else if let Some(levels) = texts("levels")? {
        let codes = numbers("numbers")?.into_iter().map(|code| (code >= 1.0).then(|| code as usize - 1));
        Cells::factor(&levels, codes, field(column, "ordered")?)
    } else {
        let labels = numbers("labelled")?.into_iter().zip(texts("labels")?.unwrap_or_default());
        Cells::Numbers(numbers("numbers")?, labels.collect())
    };
    let mut whole = Column::new(field::<&str>(column, "name")?, cells);
    whole.wording = texts("wording")?.unwrap_or_default().concat();
    Ok(whole)
}
