"""Finding the examples on a page of the manual, and running them as a reader would.

A `python` fence is run, and so is each line of an `sh` fence that begins with `fishsim `. A fence with
`title="name.yaml"` is written as that file. An `output` fence shows what the example before it printed, and
`output lines=3-12` a part of that. A picture's title names the file, written by the examples, that it shows.
"""

import io
import math
import re
import shlex
import warnings
from collections.abc import Iterator
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from fishsim import cli, jit
from fishsim.cli.common import progress
from manual import FENCE

_PICTURE = r'!\[[^\]]*\]\((?P<picture>[^)\s]+)\s+"(?P<source>[^"]+)"\)'
_PART = re.compile(f"{FENCE.pattern}|{_PICTURE}", FENCE.flags)


class ExampleError(Exception):
    """A page's examples do not do what the page says."""


@dataclass
class Outcome:
    outputs: dict[tuple[int, int], str] = field(default_factory=dict)
    """What belongs in each output fence, by the span of the fence's body in the page."""
    pictures: dict[str, bytes] = field(default_factory=dict)
    """Each picture as it was written, by the page's link to it."""


def has_examples(text: str) -> bool:
    return any(
        part["picture"] or part["language"] in ("python", "output") or _commands(part)
        for part in _PART.finditer(text)
    )


def run_examples(text: str) -> Outcome:
    """Run a page's examples in order, in an empty folder.

    A picture is taken as its file stands at that place in the page or, if it is not yet written, at the end.
    """
    outcome, names, printed, awaited = Outcome(), {"__name__": "example"}, "", []
    with TemporaryDirectory() as folder, chdir(folder):
        for part in _PART.finditer(text):
            if part["picture"]:
                if Path(part["source"]).is_file():
                    outcome.pictures[part["picture"]] = Path(part["source"]).read_bytes()
                else:
                    awaited.append(part)
            elif part["language"] == "output":
                outcome.outputs[part.span("body")] = _excerpt(printed, part["options"])
            elif title := re.search(r'title="([^"]+)"', part["options"]):
                Path(title[1]).parent.mkdir(parents=True, exist_ok=True)
                Path(title[1]).write_text(part["body"], encoding="utf-8")
            elif part["language"] in ("python", "sh"):
                printed = _run(part, names)
        for part in awaited:
            if not Path(part["source"]).is_file():
                written = ", ".join(sorted(path.as_posix() for path in Path().rglob("*.png")))
                raise ExampleError(f"No example wrote {part['source']}. They wrote: {written or 'no PNG'}.")
            outcome.pictures[part["picture"]] = Path(part["source"]).read_bytes()
    return outcome


def _commands(fence: re.Match[str]) -> list[str]:
    lines = fence["body"].replace("\\\n", " ").splitlines() if fence["language"] == "sh" else []
    return [line for line in lines if line.startswith("fishsim ")]


def _run(fence: re.Match[str], names: dict[str, object]) -> str:
    with _terminal() as terminal:
        if fence["language"] == "python":
            exec(compile(fence["body"], "<example>", "exec"), names)
        for command in _commands(fence):
            try:
                cli.main(shlex.split(command, comments=True)[1:])
            except SystemExit as stopped:
                if stopped.code:
                    raise ExampleError(f"`{command}` failed:\n{terminal.getvalue()}") from None
    return terminal.getvalue().replace(f"{Path.cwd()}/", "")


@contextmanager
def _terminal() -> Iterator[io.StringIO]:
    """Collect both streams in order, without what depends on the machine: progress, compiling and paths."""
    terminal = io.StringIO()

    def show(message: Warning, category: type[Warning], *_: object) -> None:
        if not issubclass(category, DeprecationWarning | PendingDeprecationWarning):
            print(f"{category.__name__}: {message}", file=terminal)

    with (
        redirect_stdout(terminal),
        redirect_stderr(terminal),
        warnings.catch_warnings(),
        patch.object(warnings, "showwarning", show),
        patch.object(progress, "_LOG_SECONDS", math.inf),
        patch.object(jit._CacheMiss, "announced", True),
    ):
        yield terminal


def _excerpt(printed: str, options: str) -> str:
    lines = printed.splitlines()
    if wanted := re.search(r"lines=(\d+)(?:-(\d+))?", options):
        lines = lines[int(wanted[1]) - 1 : int(wanted[2] or wanted[1])]
    excerpt = "\n".join(line.rstrip() for line in lines).strip("\n")
    if not excerpt:
        raise ExampleError(f"Nothing belongs in the fence `output{options}`. Its example printed:\n{printed}")
    return excerpt + "\n"
