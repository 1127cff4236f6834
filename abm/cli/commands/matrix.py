"""`mastomys matrix`."""

from typing import Annotated, Any

from typer import Argument, Option

import abm
from abm.cli.precision import MaxReplicates, Precision
from abm.cli.shared import MAIN_JOB, command, run_command

_MATRICES = 'Matrices: columns are "from", and rows "to"'
_INDIVIDUALS, _WORLD = "Individuals", "Environments and crowding"


def _option(metavar: str, text: str, panel: str | None = None) -> Any:
    return Option(metavar=metavar, help=text, rich_help_panel=panel)


@command(MAIN_JOB, without=("poison", "rain", "engine"))
def matrix(
    scenario: Annotated[
        str | None,
        Argument(metavar="SCENARIO", help="A TOML file, killer-whale, loggerhead or hudsonia."),
    ] = None,
    survival: Annotated[
        list[str] | None,
        _option(
            "U",
            "A file, book.xlsx:SHEET, or '[0 0; 0.5 0.8]'. Repeat it for several environments.",
            _MATRICES,
        ),
    ] = None,
    fecundity: Annotated[list[str] | None, _option("F", "Likewise.", _MATRICES)] = None,
    clonal: Annotated[list[str] | None, _option("C", "Likewise; added to F.", _MATRICES)] = None,
    matrix: Annotated[
        list[str] | None, _option("A", "The whole matrix instead, with --births.", _MATRICES)
    ] = None,
    births: Annotated[
        list[str] | None,
        _option(
            "CELLS", "The births in A: 1 is row 1, and 1:3-6 part of it. Repeatable.", _MATRICES
        ),
    ] = None,
    compadre: Annotated[
        str | None, _option("FILE", "Rcompadre's flat export instead.", _MATRICES)
    ] = None,
    model: Annotated[
        list[str] | None, _option("ROW", "Its row from 1, or a species. Repeatable.", _MATRICES)
    ] = None,
    transpose: Annotated[
        bool, Option("--transpose", help='Your rows are "from".', rich_help_panel=_MATRICES)
    ] = False,
    start: Annotated[
        str | None, _option("COUNTS", "By stage, as in 10,0,0, or a total. Default: 100.")
    ] = None,
    steps: Annotated[int | None, _option("N", "The horizon. Default: 100.")] = None,
    below: Annotated[
        float | None, _option("N", "Quasi-extinct under this. Default: a tenth of the start.")
    ] = None,
    tolerance: Annotated[
        str | None, _option("SHARE", "How far from the matrix is good enough. Default: 10%.")
    ] = None,
    offspring: Annotated[
        str | None,
        _option("LAW", "poisson (the default), bernoulli or negative_binomial.", _INDIVIDUALS),
    ] = None,
    dispersion: Annotated[
        float | None, _option("K", "Of the negative binomial; small is clumped.", _INDIVIDUALS)
    ] = None,
    breeders: Annotated[
        str | None, _option("WHO", "all (the default), or survivors of the step.", _INDIVIDUALS)
    ] = None,
    weights: Annotated[
        str | None, _option("LIST", "How often each environment comes, as in 3,1.", _WORLD)
    ] = None,
    transitions: Annotated[
        str | None, _option("MATRIX", "A Markov chain of environments instead.", _WORLD)
    ] = None,
    cycle: Annotated[str | None, _option("LIST", "A fixed order instead: 1,1,2.", _WORLD)] = None,
    crowding: Annotated[str | None, _option("KIND", "ricker or beverton_holt.", _WORLD)] = None,
    capacity: Annotated[float | None, _option("K", "Of the crowding.", _WORLD)] = None,
    precision: Precision = None,
    max_replicates: MaxReplicates = None,
    **common: Any,
) -> None:
    """Check any stage matrix against whole individuals.

    By default: five killer whales for 100 years, with 2,000 replicates.
    """
    run_command(abm.matrix, locals(), transpose=transpose or None)
