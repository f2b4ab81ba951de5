"""Finding the assessment in an .RData or .rds file, or saying how to export one from what is there."""

from collections.abc import Iterator
from pathlib import Path

from fishsim.data.assessments.contents import Contents
from fishsim.data.assessments.native.asap import asap_contents, is_asap
from fishsim.data.assessments.native.flr import is_stock, stock_contents
from fishsim.data.assessments.native.packed import unpacked
from fishsim.data.assessments.native.r_values import RValue
from fishsim.errors import FishsimError
from fishsim.text import listing

_DEEPEST_LIST = 4
_MOST_NAMED = 8
_TO_FOLDER = "Write its tables to an empty folder with these lines of R, and give fishsim that folder:"
_TO_FILE = "Save it with these lines of R, and give fishsim the new file:"
_SAM = """\
  library(stockassessment)
  d <- fit$data
  stopifnot(sum(d$fleetTypes == 0) == 1)  # one catch fleet
  # If SAM estimated masses, maturity or M, put its estimates in place of these inputs.
  tables <- list(n = ntable(fit), f = faytable(fit), nm = d$natMor, mo = d$propMat,
    sw = d$stockMeanWeight, cw = d$catchMeanWeight, pf = d$propF, pm = d$propM,
    lf = d$landFrac, lw = d$landMeanWeight, dw = d$disMeanWeight)
  for (name in names(tables)) write.csv(drop(tables[[name]]), paste0(name, ".csv"))"""
_WHAM = """\
  d <- fit$env$data; r <- fit$rep; y <- seq_along(fit$years)
  stopifnot(d$n_stocks == 1, d$n_regions == 1, d$n_seasons == 1)
  fs <- lapply(1:d$n_fleets, function(i) if (is.null(d$n_stocks)) r$FAA[y, i, ] else r$FAA[i, y, ])
  f <- Reduce("+", fs); spawn <- matrix(d$fracyr_SSB[y], length(y), d$n_ages)
  cw <- Reduce("+", Map(function(x, i) x * d$waa[i, y, ], fs, d$waa_pointer_fleets)) / f
  tables <- list(n = r$NAA, f = f, nm = r$MAA, mo = d$mature,
    sw = d$waa[d$waa_pointer_ssb, , ], cw = cw, pf = spawn, pm = spawn)
  for (name in names(tables)) write.csv(matrix(drop(tables[[name]])[y, ], length(y),
    dimnames = list(fit$years, 1:d$n_ages)), paste0(name, ".csv"))"""
_FLR_FIT = '  saveRDS(stock + fit, "stock.rds")  # stock is the FLStock that was fitted'
_LONG_TABLE = '  write.csv(fit, "stock.csv", row.names = FALSE)'
_ANY = """Save an FLStock with saveRDS(stock, "stock.rds"). Or write matrices with years as row names and \
ages as column names to an empty folder, and give fishsim that folder:
  tables <- list(n = numbers, f = fishing_mortality, nm = natural_mortality,
    mo = maturity, sw = stock_weights, cw = catch_weights)
  for (name in names(tables)) write.csv(tables[[name]], paste0(name, ".csv"))"""
# A whole fit may be too large to parse, and is then told by a name that only its program uses.
_TELLTALES = {b"keyLogFsta": ("a SAM fit", _SAM), b"waa_pointer_ssb": ("a WHAM fit", _WHAM)}


def read_r_file(path: Path) -> Contents:
    objects = _objects(path)
    # An .rds file's one object has no name, so the lines of R call it x.
    everything = [found for name, value in objects.items() for found in _within(_in_r(name or "x"), value)]
    opening = f"x <- readRDS({path.name!r})" if "" in objects else f"load({path.name!r})"
    stocks = [(name, value) for name, value in everything if is_stock(value) or is_asap(value)]
    if not stocks:
        raise _export_of_fit(everything, opening, path) or _no_assessment(objects, path)
    name, stock = stocks[0]
    if len(stocks) > 1:
        cause = f"The file holds {len(stocks)} stocks: {_some([name for name, _ in stocks])}."
        mend = f'Save the one to read by itself, in R:\n  {opening}\n  saveRDS({name}, "stock.rds")'
        raise FishsimError(cause, mend, file=path)
    contents = stock_contents(stock, path) if is_stock(stock) else asap_contents(stock, path)
    if len(objects) > 1 or stock is not everything[0][1]:
        contents.notes.insert(0, f"Of the objects in {path.name}, the stock {name} was read.")
    return contents


def _objects(path: Path) -> dict[str, RValue]:
    from fishsim.data.assessments.native.r_binary import MOST_BYTES, parse_saved  # rdata is slow to import.

    content = unpacked(path, MOST_BYTES)
    try:
        return parse_saved(content, path)
    except FishsimError as error:
        for telltale, (what, lines) in _TELLTALES.items():
            if telltale in content and b"FLStock" not in content:
                cause = f"{error.cause} It seems to hold {what}, not an FLStock."
                raise FishsimError(cause, f"Load it as 'fit'. {_TO_FOLDER}\n{lines}", file=path) from None
        raise


def _in_r(name: str) -> str:
    return name if name.replace(".", "_").isidentifier() else f"`{name}`"


def _within(name: str, value: RValue, depth: int = 0) -> Iterator[tuple[str, RValue]]:
    """Yield a value and those in its lists, each with the R that picks it out."""
    yield name, value
    if depth < _DEEPEST_LIST and not is_stock(value):
        names = dict(enumerate(value.names))
        for at, item in enumerate(value.items):
            step = f"${_in_r(names[at])}" if names.get(at) else f"[[{at + 1}]]"
            yield from _within(name[:200] + step[:200], item, depth + 1)


def _export_of_fit(everything: list[tuple[str, RValue]], opening: str, path: Path) -> FishsimError | None:
    """Return the refusal of the first object that is a known program's results."""
    for name, value in everything:
        names = set(value.names)
        if "sam" in value.classes or {"pl", "conf", "data"} <= names:
            what, advice, lines = "a SAM fit", _TO_FOLDER, _SAM
        elif "wham_version" in names or {"rep", "ages.lab"} <= names:
            what, advice, lines = "a WHAM fit", _TO_FOLDER, _WHAM
        elif {"stock.n", "harvest"} <= value.attributes.keys():
            what, advice, lines = f"an FLR fit of class {_some(value.classes)}", _TO_FILE, _FLR_FIT
        elif "data.frame" in value.classes and {"slot", "age", "year", "data"} <= names:
            what, advice, lines = "a data frame of a stock's slots", _TO_FILE, _LONG_TABLE
        elif "SS_version" in names:
            cause = "The file holds Stock Synthesis results as r4ss reads them, not an FLStock."
            return FishsimError(cause, "Give the run's Report.sso.", file=path)
        else:
            continue
        naming = "" if name == "fit" else f"; fit <- {name}"
        mend = f"{advice}\n  {opening}{naming}\n{lines}"
        return FishsimError(f"The file holds {what}, not an FLStock.", mend, file=path)
    return None


def _no_assessment(objects: dict[str, RValue], path: Path) -> FishsimError:
    held = [f"{_kind(value)} named '{name}'" if name else _kind(value) for name, value in objects.items()]
    return FishsimError(f"Found no FLStock. The file holds {_some(held) or 'nothing'}.", _ANY, file=path)


def _kind(value: RValue) -> str:
    if "data.frame" in value.classes:
        return f"a data frame (with {_some(value.names) or 'no columns'})"
    if value.classes:
        return f"an object of class {value.classes[0]}"
    if value.items:
        return f"a list (of {_some(value.names)})" if value.names else "a list"
    if "dim" in value.attributes:
        return "a matrix or array"
    return "a vector" if len(value.numbers) or value.texts else "a function or other object"


def _some(names: list[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    return listing([name[:200] for name in names[:_MOST_NAMED]] + more)
