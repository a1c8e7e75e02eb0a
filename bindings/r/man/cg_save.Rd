\name{cg_save}
\alias{cg_save}
\alias{cg_load}
\alias{cg_report}
\title{Write and read the files of the covgraph command}
\description{
\code{cg_save} writes a result with its tables, figures and report. \code{cg_load} reads it back.
\code{cg_report} makes the report and the figures again, perhaps in other colours.
}
\usage{
cg_save(result, folder, formats = NULL)
cg_load(path)
cg_report(
    result, out, node_groups = NULL, formats = NULL, node_labels = NULL, layout_from = NULL,
    min_weight = NULL)
}
\arguments{
  \item{result}{A result. For \code{cg_report} it may be the path of a \file{result.json}.}
  \item{folder, out}{Where the files go.}
  \item{formats}{Write only these kinds of file, of json, csv, graphml, html, svg, pdf and png.}
  \item{path}{A \file{result.json}, or its folder.}
  \item{node_groups}{Colour the nodes by these groups: a path, a named vector, a data frame or a result.}
  \item{node_labels}{Show this wording or full name for each variable: a path, a named vector or a data frame.}
  \item{layout_from}{Draw the nodes in the places and colours of this result, or \file{result.json}.}
  \item{min_weight}{Hide edges whose weight is smaller in size than this, in the figures and the GraphML.}
}
\value{A \link{covgraph_result}.}
\examples{
folder <- tempfile()
cg_save(cg_demo(seed = 1), folder)
list.files(folder)
cg_load(folder)
}
