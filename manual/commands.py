"""The page of commands, from the same declarations as `--help`."""

import inspect
import re
from collections.abc import Iterator
from enum import Enum
from typing import Any, get_args, get_type_hints

from typer.main import get_command

from fishsim.cli import app

_INTRODUCTION = """\
# Commands

This page lists every command with its options, and is made from the code. `fishsim COMMAND --help` prints the
same, and `fishsim --version` prints the version. A mistake in the input ends in one message and exit code 2.
"""


def page() -> str:
    commands = get_command(app).commands
    lines = [_INTRODUCTION, "| command | what it does |", "| --- | --- |"]
    for name, command in commands.items():
        summary = " ".join(command.help.partition("\n\n")[0].split())
        lines.append(f"| [`{name}`](#fishsim-{name}) | {_cell(summary)} |")
    for name, command in commands.items():
        lines += _section(name, command)
    return "\n".join(lines) + "\n"


def _section(name: str, command: Any) -> Iterator[str]:
    hints = get_type_hints(inspect.unwrap(command.callback))
    arguments = [_placeholder(given) for given in command.params if given.param_type_name == "argument"]
    yield f"\n## fishsim {name}\n"
    yield f"```text\n{' '.join(['fishsim', name, *arguments])} [OPTIONS]\n```\n"
    yield f"{_code(inspect.cleandoc(command.help))}\n"
    yield "| argument or option | meaning |\n| --- | --- |"
    for given in sorted(command.params, key=lambda given: given.param_type_name):
        if not given.hidden:
            written = _written(given).replace("|", r"\|")
            yield f"| `{written}` | {_cell(_meaning(given, hints[given.name]))} |"


def _placeholder(argument: Any) -> str:
    name = (argument.metavar or argument.name.upper()).strip("[]")
    return name if argument.required else f"[{name}]"


def _written(given: Any) -> str:
    if given.param_type_name == "argument":
        return _placeholder(given).strip("[]")
    flags = ", ".join([*sorted(given.opts, key=len), *given.secondary_opts])
    return flags if given.is_flag else f"{flags} {given.metavar or 'VALUE'}"


def _meaning(given: Any, hint: Any) -> str:
    sentences = [re.sub(r"\.? \[default: (.*)\]\.?", r". Default: \1.", given.help or "")]
    if choices := _choices(hint):
        sentences.append(f"One of {', '.join(f'`{choice}`' for choice in choices)}.")
    if given.required and given.param_type_name == "option":
        sentences.append("Required.")
    elif not given.required and given.default is not None and not isinstance(given.default, bool):
        sentences.append(f"Default: {getattr(given.default, 'value', given.default)}.")
    return " ".join(sentences).replace("Default: ..", "Default: this folder.")


def _choices(hint: Any) -> list[str]:
    if isinstance(hint, type) and issubclass(hint, Enum):
        return [choice.value for choice in hint]
    return [choice for inner in get_args(hint) for choice in _choices(inner)]


def _code(text: str) -> str:
    """Set flags as code, and keep Markdown from reading a star, as in P*, as emphasis."""
    return re.sub(r"(?<![`\w])--[a-z][a-z-]*", r"`\g<0>`", text).replace("*", r"\*")


def _cell(text: str) -> str:
    return _code(text).replace("|", r"\|")
