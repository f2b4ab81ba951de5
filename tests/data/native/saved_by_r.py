"""Small R files, written by the rules in 'R Internals', and a stock to put in them."""

import struct
from dataclasses import dataclass, field

import numpy as np

AGES, YEARS = range(1, 6), range(2001, 2009)


@dataclass
class R:
    """Numbers, texts, a list or (with None) an S4 object, with attributes."""

    data: object
    attributes: dict = field(default_factory=dict)


@dataclass
class Raw:
    """An object given as the integers, floats and bytes of its serialisation."""

    fields: list


def named(items, **attributes):
    return R(tuple(items.values()), {"names": list(items), **attributes})


def fields(value):
    """Serialise an array as numbers, a list as texts, a tuple as an R list and a dict as a pairlist."""
    if isinstance(value, Raw):
        return value.fields
    if isinstance(value, dict):
        cells = [[0x402, 1, *_char(name), *fields(item)] for name, item in value.items()]
        return [each for cell in cells for each in cell] + [254]
    data, attributes = (value.data, value.attributes) if isinstance(value, R) else (value, {})
    flag = 0x200 * bool(attributes)
    if data is None:
        body = [25 + flag]
    elif isinstance(data, list):
        body = [16 + flag, len(data), *(each for text in data for each in _char(text))]
    elif isinstance(data, tuple):
        body = [19 + flag, len(data), *(each for item in data for each in fields(item))]
    else:
        numbers = np.ravel(data, order="F").tolist()
        body = [14 + flag if np.asarray(data).dtype.kind == "f" else 13 + flag, len(numbers), *numbers]
    return body + (fields(attributes) if attributes else [])


def _char(text):
    return [0x8009, len(text.encode()), text.encode()]


def altrep(form, state):
    return Raw([238, 2, 1, *_char(form), 2, 1, *_char("base"), 2, *fields(np.array([13])), 254, *state, 254])


def sequence(first, length):
    return altrep("compact_intseq", fields(np.array([length, first, 1.0])))


def as_character(numbers):
    return altrep("deferred_string", [2, *fields(numbers), *fields(np.array([0]))])


def saved(value, version=3, ascii=False):
    """Return the bytes of saveRDS, or those of save for a dict."""
    everything = [version, 0x40300, 0x20300, *([5, b"UTF-8"] if version == 3 else []), *fields(value)]
    start = (b"RD%c%d\n" % (b"XA"[ascii], version) if isinstance(value, dict) else b"") + b"%c\n" % b"XA"[
        ascii
    ]
    return start + b"".join(map(_in_ascii if ascii else _in_xdr, everything))


def _in_xdr(each):
    if isinstance(each, float):
        return struct.pack(">d", each) if each == each else bytes.fromhex("7ff00000000007a2")
    return each if isinstance(each, bytes) else struct.pack(">i", each)


def _in_ascii(each):
    if isinstance(each, bytes):
        return b"".join(b"%c" % byte if 32 < byte < 127 else b"\\%03o" % byte for byte in each) + b"\n"
    return b"NA\n" if each != each else b"%r\n" % each


def population(f_scale=1.0, recruits=1000.0):
    """Return a stock's slots as ages by years, in thousands and kg, by the textbook equations."""
    ones = np.ones((len(AGES), len(YEARS)))
    f = f_scale * np.outer([0.1, 0.3, 0.5, 0.5, 0.4], np.linspace(0.8, 1.4, len(YEARS)))
    m, n = 0.2 * ones, recruits * ones
    for year in range(1, len(YEARS)):
        left = n[:, year - 1] * np.exp(-f[:, year - 1] - m[:, year - 1])
        n[1:, year] = left[:-1]
        n[-1, year] += left[-1]
    mass = ones * np.array([[0.1], [0.4], [0.9], [1.5], [2.2]])
    caught = n * f / (f + m) * (1 - np.exp(-f - m))
    return {
        "stock.n": n,
        "harvest": f,
        "m": m,
        "mat": ones * np.array([[0], [0.3], [0.8], [1], [1]]),
        "stock.wt": mass,
        "catch.wt": 1.1 * mass,
        "catch.n": caught,
        "catch": (caught * 1.1 * mass).sum(axis=0, keepdims=True),
        "harvest.spwn": 0.3 * ones,
        "m.spwn": 0.25 * ones,
    }


def quant(values, unit, first="age", years=None, unit_names=None):
    values = values.reshape(values.shape + (1,) * (6 - values.ndim))
    labels = {
        first: [str(age) for age in AGES] if len(values) > 1 else ["all"],
        "year": years or [str(YEARS[0] + year) for year in range(values.shape[1])],
    }
    for name, size in zip(("unit", "season", "area", "iter"), values.shape[2:], strict=True):
        labels[name] = [str(at + 1) for at in range(size)]
    labels["unit"] = unit_names or labels["unit"]
    return R(values, {"dim": np.array(values.shape), "dimnames": named(labels), "units": [unit]})


def flstock(slots=None, units=None, limits=None, kind="FLStock", **options):
    usual = {"stock.n": "1000", "catch.n": "1000", "stock.wt": "kg", "catch.wt": "kg", "catch": "t"}
    units = usual | {"harvest": "f"} | (units or {})
    limits = {"plusgroup": 5.0, "minfbar": 2.0, "maxfbar": 4.0} | (limits or {})
    quants = {
        name: quant(values, units.get(name, "NA"), **options)
        for name, values in (slots or population()).items()
    }
    limits = R(np.array(list(limits.values())), {"names": list(limits)})
    return R(None, quants | {"range": limits, "name": ["Rødspætte"], "class": [kind]})


def ssb_of(slots):
    """Return the SSB by year of FLR's slots, summed over any units and areas."""
    lost = slots["harvest"] * slots["harvest.spwn"] + slots["m"] * slots["m.spwn"]
    at_age = slots["stock.n"] * slots["stock.wt"] * slots["mat"] * np.exp(-lost)
    return at_age.reshape(*at_age.shape[:2], -1).sum(axis=(0, 2))


def figures(contents):
    """Return the SSB and Baranov's catch by year of what a reader found."""
    table = {name: slot.values for name, slot in contents.slots.items()}
    n, f, m = table["numbers"], table["fishing_mortality"], table["natural_mortality"]
    spawners = (
        n * table["maturity"] * np.exp(-f * table["f_before_spawning"] - m * table["m_before_spawning"])
    )
    ssb = spawners * table.get("spawning_mass", table["stock_mass"])
    catch = n * f / (f + m) * (1 - np.exp(-f - m)) * table["catch_mass"]
    return ssb.sum(axis=1), catch.sum(axis=1)
