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
cg_report(result, out, node_groups = NULL, formats = NULL)
}
\arguments{
  \item{result}{A result. For \code{cg_report} it may be the path of a \file{result.json}.}
  \item{folder, out}{Where the files go.}
  \item{formats}{Write only these kinds of file, of json, csv, graphml, html and svg.}
  \item{path}{A \file{result.json}, or its folder.}
  \item{node_groups}{Colour the nodes by these groups: a path, a named vector, a data frame or a result.}
}
\value{A \link{covgraph_result}.}
\examples{
folder <- tempfile()
cg_save(cg_demo(seed = 1), folder)
list.files(folder)
cg_load(folder)
}
