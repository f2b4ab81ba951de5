"""Messages that were written for the command line, in the words of the page."""

import re
from collections.abc import Mapping

from fishsim.app.forms.fields import FIELDS, Field
from fishsim.errors import FishsimError
from fishsim.report.common.wording import sentences

_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
_TOKEN = re.compile(
    rf"{_QUOTED}|“[^”]*”"  # The user's own text stays as it is.
    r"|(?P<command>`fishsim \w+)[^`]* --[^`]*`"
    rf"|(?P<example>as in )?(?<![^\s(])--(?P<no>no-)?(?P<name>[a-z][a-z-]*[a-z]|[a-z])(?![\w-]|\.\w)"
    rf"(?:[ =](?P<next>{_QUOTED}|(?!--)[^\s,;)]*[^\s,;.):]))?"
)
_NO_FIELD = "\0"
_BESIDE_A_FIELD = re.compile(rf"({_NO_FIELD}(,| or) )+(?=“)|(?<=”)((,| or) {_NO_FIELD})+")
_CLAUSE_END = re.compile(r"(?<=[.;]) ")


def on_the_page(text: str, fields: Mapping[str, Field] = FIELDS) -> str:
    """Put its field's label for each flag, and leave out advice to use a flag that has no field."""
    lacking: list[str] = []

    def reworded(found: re.Match[str]) -> str:
        if found["command"]:
            lacking.append(f"{found['command']}`")
            return _NO_FIELD
        if not found["name"]:
            return found[0]
        name, after = found["name"].replace("-", "_"), found["next"] or ""
        field = fields.get(name)
        is_word = after.isalpha() and after.islower() and after not in (field.choices if field else ())
        value, rest = ("", f" {after}") if is_word and not found["example"] else (after, "")
        value = "no" if found["no"] else value.removeprefix("'").removesuffix("'")
        named = f"“{field.label if field else name.replace('_', ' ')}{f': {value}' * bool(value)}”"
        lacking.extend([] if field else [named])
        return f"{found['example'] or ''}{named if field else _NO_FIELD}{rest}"

    cause, *advice = _CLAUSE_END.split(_TOKEN.sub(reworded, text.replace(_NO_FIELD, "")))
    for named in lacking:
        cause = cause.replace(_NO_FIELD, named, 1)
    kept = [cause]
    for clause in (_BESIDE_A_FIELD.sub("", clause) for clause in advice):
        if _NO_FIELD not in clause:
            kept.append(clause)
        elif kept[-1].endswith(";"):
            kept[-1] = kept[-1][:-1] + clause[-1]
    return " ".join(kept)


def refusal(error: FishsimError, fields: Mapping[str, Field] = FIELDS) -> str:
    """Return the whole message. An error in an option has the flag and its value where the file would be."""
    option = re.fullmatch(r"(--[a-z-]+) (.*)", str(error.file), re.DOTALL)
    where = f"{on_the_page(option[1], fields)[:-1]}: {option[2]}”" if option else error.file
    words = on_the_page(sentences(error.cause, error.mend), fields)
    return str(FishsimError(words, file=where, place=error.place, key=error.key))


def plain_message(error: FishsimError) -> str:
    """Leave out the file and key, since the message stands beside its control."""
    return on_the_page(sentences(error.cause, error.mend))
