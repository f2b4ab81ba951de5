"""`fishsim fit`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli.common import console, reading
from fishsim.cli.common.reading import Text, Texts, option
from fishsim.text import number

if TYPE_CHECKING:
    from fishsim.fitting.result import Fit

_MODELS = (
    "A growth curve, such as von_bertalanffy, gompertz, logistic, somers or moreau; curves to rank them; "
    "reference or state_space for G_RF; millar_myers; walford; growth_rates; fabens for tags; length_mass; "
    "age_length_key; catch_curve; maturity; natural_mortality."
)
_DATA = "A CSV, TSV, Excel, Lowestoft or DATRAS file. natural_mortality can do without."
_PRINTED = ("ranking", "group_tests", "comparison", "growth_rates", "ages", "mortality_at_age")


def command(
    model: Annotated[str, typer.Option("--model", metavar="NAME", help=_MODELS)],
    data: Annotated[Path | None, typer.Argument(metavar="DATA", help=_DATA, show_default=False)] = None,
    age: reading.Age = None,
    length: Annotated[Text, option("COL", "Column of lengths.")] = None,
    mass: reading.Mass = None,
    year: reading.Year = None,
    cohort: reading.Cohort = None,
    by: Annotated[Text, option("COL", "Column of groups, such as sex or area.")] = None,
    female: Annotated[Text, option("LABEL", "With --by: the females' label, if it is a code.")] = None,
    male: Annotated[Text, option("LABEL", "With --by: the males' label, if it is a code.")] = None,
    count: reading.Count = None,
    se: reading.Se = None,
    maturity: Annotated[Text, option("COL", "Column of maturity.")] = None,
    mature: Annotated[
        Texts, option("STAGES", "The stages that count as mature, as in 2-6 or ripe,spent.")
    ] = None,
    mark: Annotated[Text, option("COL", "Tags: column of lengths at marking.")] = None,
    recapture: Annotated[Text, option("COL", "Tags: column of lengths at recapture.")] = None,
    time: Annotated[Text, option("COL", "Tags: column of times at liberty.")] = None,
    quantity: Annotated[Text, option("KIND", "length or mass, where the file does not say.")] = None,
    unit: reading.Unit = None,
    mass_unit: reading.MassUnit = None,
    age_unit: reading.AgeUnit = None,
    plus_group: reading.PlusGroup = None,
    sheet: reading.Sheet = None,
    decimal: reading.Decimal = None,
    missing: reading.Missing = None,
    suspect: reading.Suspect = None,
    where: reading.Where = None,
    weights: Annotated[Text, option("KIND", "auto (default), equal, count or se.")] = None,
    min_count: Annotated[int | None, option("N", "Drop means of fewer fish than this.")] = None,
    error: Annotated[
        Text, option("KIND", "additive (default) or lognormal (default for length_mass).")
    ] = None,
    fix: Annotated[Texts, option("NAME=VALUE", "Hold a parameter; repeat for several.")] = None,
    free: Annotated[
        Texts, option("NAME", "Estimate b, d, c_rise or start_mass, which are held by default.")
    ] = None,
    share: Annotated[Texts, option("NAME", "With --by: a parameter that all groups have in common.")] = None,
    intervals: Annotated[Text, option("KIND", "profile (default), bootstrap or wald.")] = None,
    resamples: Annotated[int | None, option("N", "Bootstrap samples (default 999).")] = None,
    seed: Annotated[int | None, option("N", "Seed of the bootstrap (default 1).")] = None,
    catabolism: Annotated[Text, option("K", "Hold K, per year, in place of estimating it.")] = None,
    steps: Annotated[int | None, option("N", "Steps a year of reference growth (default 12).")] = None,
    residuals: Annotated[Text, option("KIND", "For yearly G_RF: relative (default) or absolute.")] = None,
    covariates: Annotated[
        Path | None, option("FILE", "Table of yearly biomass, temperature or others.")
    ] = None,
    biomass: Annotated[Text, option("COL", "The covariates' column of biomass.")] = None,
    temperature: Annotated[
        Text, option("COL", "The covariates' column of temperature; for M, the water's mean in °C.")
    ] = None,
    covariate: Annotated[Texts, option("COL", "Any other covariate; repeat for several.")] = None,
    covariate_year: Annotated[
        Text, option("WHICH", "start or end: the year whose covariates an increment takes.")
    ] = None,
    form: Annotated[
        Text, option("KIND", "Effect of biomass: linear or inverse (default: the better).")
    ] = None,
    variant: Annotated[
        int | None, option("N", "Millar and Myers' model 1, 2 or 3 (default: the best).")
    ] = None,
    first_affected_age: Annotated[
        int | None, option("N", "Millar and Myers: first age with effects (default 3).")
    ] = None,
    ages: Annotated[
        Text, option("FIRST-LAST", "Ages of a catch curve (default: from the commonest on).")
    ] = None,
    bin_width: Annotated[
        float | None, option("WIDTH", "Length classes of the age-length key, in the data's unit.")
    ] = None,
    output: console.Output = None,
    figure_format: console.Formats = None,
    tables_only: console.TablesOnly = False,
) -> None:
    """Fit growth, maturity or mortality to your own fish, and write it for a scenario.

    No starting values are needed, and columns that you do not name are recognised by their headers.
    """
    options = {
        key: value for key, value in locals().items() if key not in ("output", "figure_format", "tables_only")
    }
    from fishsim.fitting.api import fit
    from fishsim.fitting.core.growth_file import SEXES_FILE

    options |= {"where": reading.pairs(where, "--where", "sex=F"), "fix": reading.pairs(fix, "--fix", "t0=0")}
    result = fit(**options)
    folder = result.save(output, tables_only=tables_only, figure_formats=console.formats(figure_format))
    _print(result)
    console.warn(result.warnings)
    typer.echo(f"Results are in {folder}")
    for key, value in (result.stock or {}).items():
        line = json.dumps(value).replace('"', "")
        typer.echo(f"To use it in a scenario, write under stock:\n  {key}: {line}")
    if result.sexes:
        path = json.dumps((folder / SEXES_FILE).as_posix(), ensure_ascii=False)
        typer.echo(f"To use both sexes in a scenario here, write under stock:\n  sexes: {{file: {path}}}")


def _print(result: "Fit") -> None:
    from fishsim.fitting.core.findings import for_reading

    for note in result.notes:
        typer.echo(note)
    if len(result.parameters):
        measures = [f"n {result.n:,}"] * bool(result.n)
        measures += [f"RSS {number(result.rss, 6)}, AICc {number(result.aicc, 6)}"] * (result.rss >= 0)
        measures += ["95 % intervals"] * (result.model != "natural_mortality")
        typer.echo(f"\n{result.model}: {', '.join(measures)}".rstrip(": "))
        console.print_table(result.parameters.reset_index(), most_rows=40)
    for name in _PRINTED:
        if name in result.tables:
            typer.echo()
            console.print_table(for_reading(name, result.tables[name]), most_rows=60)
    typer.echo()
    for finding in result.findings:
        typer.echo(finding)
