//! The columns of a table that are no variables, but say whose each row is, its group, or what to adjust for.

use faer::Mat;
use table_io::Categories;

use super::account::Account;
use super::factor::{Factor, columns};
use super::part::Part;
use super::subjects::{self, Subjects};
use super::{answers, confounds};
use crate::context::Context;

use crate::{Data, Error, InputOptions};

pub(super) struct Roles {
    pub subjects: Option<Subjects>,
    pub groups: Option<Factor>,
    adjusted_for: Option<Data>,
}

impl Roles {
    /// Takes the columns that the options name out of the variables, and puts the answers in words in.
    pub fn assign(
        data: &Data,
        args: &InputOptions,
        by: Option<&str>,
        part: &mut Part<'_>,
        account: &mut Account,
    ) -> Result<Self, Error> {
        let texts: Vec<&Categories> =
            data.categories.iter().filter(|text| !data.names.contains(&text.name)).collect();
        let (persons, groups) =
            (Factor::named(data, "subject", args.subject.as_deref())?, Factor::named(data, "by", by)?);
        let adjusted = columns(data, "adjust-for", &args.adjust_for)?;
        let taken: Vec<String> =
            persons.iter().chain(&groups).map(|column| column.name.clone()).chain(adjusted.clone()).collect();
        let open: Vec<&Categories> = texts.into_iter().filter(|text| !taken.contains(&text.name)).collect();
        answers::add(part, &open, &args.answers, account)?;
        part.keep_columns(
            &(0..part.names.len()).filter(|&at| !taken.contains(&part.names[at])).collect::<Vec<_>>(),
        );
        account.dropped.retain(|dropped| !taken.contains(&dropped.name));
        if persons.is_none() {
            subjects::point_out(data, &taken, account);
        }
        Ok(Self {
            subjects: persons.map(|persons| Subjects::new(persons, groups.as_ref())),
            groups,
            adjusted_for: (!adjusted.is_empty()).then(|| data.only(&adjusted)),
        })
    }

    /// All that is regressed out of these `rows`. `further` columns have a value for each row that was read.
    pub fn confounds(
        &self,
        data: &Data,
        further: &[Vec<f64>],
        rows: &[usize],
        account: &mut Account,
        context: &Context<'_>,
    ) -> Result<Option<Mat<f64>>, Error> {
        let mut blocks = vec![Mat::from_fn(rows.len(), further.len(), |row, at| further[at][rows[row]])];
        for (option, table) in
            [("confounds", data.confounds.as_deref()), ("adjust-for", self.adjusted_for.as_ref())]
        {
            blocks.extend(
                table
                    .map(|table| confounds::of_rows(option, table, data, rows, account, context))
                    .transpose()?,
            );
        }
        let columns: Vec<_> = blocks.iter().flat_map(Mat::col_iter).collect();
        let is_asked = blocks.len() > 1 || !further.is_empty();
        Ok(is_asked.then(|| Mat::from_fn(rows.len(), columns.len(), |row, at| columns[at][row])))
    }
}
