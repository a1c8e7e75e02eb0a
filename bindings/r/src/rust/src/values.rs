//! JSON values and matrices between R and Rust.

use analysis::faer::{Mat, MatRef};
use savvy::{
    ListSexp, NotAvailableValue, OwnedIntegerSexp, OwnedListSexp, OwnedLogicalSexp, OwnedRealSexp,
    OwnedStringSexp, RealSexp, Result, Sexp, TypedSexp, savvy_err,
};
use serde_json::Value;

/// A field of a request, which the package's own R code has made.
pub fn field<T: TryFrom<Sexp, Error = savvy::Error>>(list: &ListSexp, name: &str) -> Result<T> {
    list.get(name)
        .ok_or_else(|| savvy_err!("`{name}` is missing"))?
        .try_into()
        .map_err(|error: savvy::Error| error.with_arg_name(name))
}

pub fn optional<T: TryFrom<Sexp, Error = savvy::Error>>(list: &ListSexp, name: &str) -> Result<Option<T>> {
    list.get(name).filter(|value| !value.is_null()).map(|_| field(list, name)).transpose()
}

pub fn strings(values: &savvy::StringSexp) -> Vec<String> {
    values.iter().map(|text| if text.is_na() { String::new() } else { text.to_owned() }).collect()
}

pub fn matrix(values: &RealSexp) -> Result<Mat<f64>> {
    let Some(&[rows, columns]) = values.get_dim() else { return Err(savvy_err!("expected a matrix")) };
    Ok(MatRef::from_column_major_slice(values.as_slice(), rows as usize, columns as usize).to_owned())
}

/// Several matrices of one shape, as an array with these dimensions.
pub fn array<'a>(matrices: impl IntoIterator<Item = MatRef<'a, f64>>, dimensions: &[usize]) -> Result<Sexp> {
    let values: Vec<f64> = matrices
        .into_iter()
        .flat_map(|matrix| matrix.col_iter().flat_map(|column| column.iter().copied()))
        .collect();
    let mut array = OwnedRealSexp::try_from_slice(values)?;
    array.set_dim(dimensions)?;
    array.into()
}

pub fn matrix_to_r(matrix: MatRef<'_, f64>) -> Result<Sexp> {
    array([matrix], &[matrix.nrows(), matrix.ncols()])
}

/// Makes one entry of a list. Each is made only as it is stored, since R may collect what nothing holds.
pub type Entry<'a> = (&'a str, &'a dyn Fn() -> Result<Sexp>);

pub fn list(entries: &[Entry<'_>]) -> Result<Sexp> {
    list_of(entries.iter().copied(), |make| make())
}

pub fn list_of<'a, T>(
    entries: impl ExactSizeIterator<Item = (&'a str, T)>,
    convert: impl Fn(T) -> Result<Sexp>,
) -> Result<Sexp> {
    let mut list = OwnedListSexp::new(entries.len(), true)?;
    for (place, (name, value)) in entries.enumerate() {
        list.set_value(place, convert(value)?)?;
        list.set_name(place, name)?;
    }
    list.into()
}

/// An option's value. A vector of one is that one value.
pub fn from_r(value: Sexp) -> Value {
    let real = |x: f64| {
        if x.is_finite() {
            x.into()
        } else {
            Value::from(if x.is_nan() { "NA".to_owned() } else { x.to_string() })
        }
    };
    let mut values: Vec<Value> = match value.into_typed() {
        TypedSexp::Null(_) => return Value::Null,
        TypedSexp::Real(values) => values.iter().map(|&x| real(x)).collect(),
        TypedSexp::Integer(values) => {
            values.iter().map(|&x| if x.is_na() { "NA".into() } else { x.into() }).collect()
        }
        TypedSexp::Logical(values) => values
            .as_slice_raw()
            .iter()
            .map(|&x| if x.is_na() { "NA".into() } else { (x != 0).into() })
            .collect(),
        TypedSexp::String(values) => values.iter().map(Value::from).collect(),
        TypedSexp::List(values) => values.values_iter().map(from_r).collect(),
        _ => return Value::Object(serde_json::Map::new()),
    };
    if values.len() == 1 { values.remove(0) } else { values.into() }
}

/// A list of numbers, texts or truths becomes a vector.
pub fn to_r(value: &Value) -> Result<Sexp> {
    let values = match value {
        Value::Object(fields) => {
            return list_of(fields.iter().map(|(name, value)| (name.as_str(), value)), to_r);
        }
        Value::Array(values) => values.as_slice(),
        scalar => std::slice::from_ref(scalar),
    };
    let all = |holds: fn(&Value) -> bool| !values.is_empty() && values.iter().all(holds);
    if all(|value| value.as_i64().is_some_and(|x| x.unsigned_abs() <= i32::MAX as u64)) {
        OwnedIntegerSexp::try_from_iter(values.iter().map(|x| x.as_i64().unwrap_or(0) as i32))?.into()
    } else if all(|value| value.is_number() || value.is_null()) {
        OwnedRealSexp::try_from_iter(values.iter().map(|x| x.as_f64().unwrap_or_else(f64::na)))?.into()
    } else if all(Value::is_boolean) {
        OwnedLogicalSexp::try_from_iter(values.iter().map(|x| x == true))?.into()
    } else if all(Value::is_string) {
        texts(values.iter().map(|x| x.as_str().unwrap_or_default()))
    } else {
        let mut list = OwnedListSexp::new(values.len(), false)?;
        values.iter().enumerate().try_for_each(|(place, value)| list.set_value(place, to_r(value)?))?;
        list.into()
    }
}

/// R's strings cannot hold a NUL.
pub fn texts<'a>(values: impl Iterator<Item = &'a str>) -> Result<Sexp> {
    OwnedStringSexp::try_from_slice(values.map(|text| text.replace('\0', "\u{fffd}")).collect::<Vec<_>>())?
        .into()
}
