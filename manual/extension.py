"""What Sphinx needs to make a site of plain Markdown pages that can be read without a network."""

import re
from html import escape
from textwrap import fill
from xml.etree import ElementTree

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.writers.html5 import HTML5Translator

from manual import FENCE, navigation

_COLUMNS = 90


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", _translate)
    app.add_html_math_renderer("mathml", (_write_math, None), (_write_math, None))
    return {"parallel_read_safe": True}


def _translate(app: Sphinx, name: str, source: list[str]) -> None:
    """Put the manual's conventions in MyST's terms, which the pages avoid so that they read well as text."""
    source[0] = FENCE.sub(_fence, source[0])
    if name == app.config.root_doc:
        for heading, pages in navigation().items():
            entries = "".join(f"{label} <{page}>\n" for label, page in pages)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {heading}\n\n{entries}```\n"


def _fence(fence: re.Match[str]) -> str:
    if fence["language"] == "output":
        # Sentences wrap as in a terminal. A table's rows, known by their gaps, stay whole.
        lines = (line if "  " in line else fill(line, _COLUMNS) for line in fence["body"].splitlines())
        return "\n".join(["```{code-block} text", ":class: output\n", *lines, "```"])
    if title := re.search(r'title="([^"]+)"', fence["options"]):
        language = "text" if fence["language"] == "csv" else fence["language"]
        return f"```{{code-block}} {language}\n:caption: {title[1]}\n\n{fence['body']}```"
    return fence[0]


def _write_math(writer: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """Write TeX as MathML, which browsers draw without a script."""
    tex, block = node.astext(), isinstance(node, nodes.math_block)
    mathml = convert(tex.replace("{aligned}", "{align*}"), display="block" if block else "inline")
    mathml = re.sub(r"<mi>(ln|log|exp|sin|cos)</mi>", r'<mo lspace="0.15em" rspace="0.15em">\1</mo>', mathml)
    if not _is_understood(mathml):
        getLogger(__name__).warning("This TeX cannot be turned into MathML: %s", tex, location=node)
        mathml = escape(tex)
    writer.body.append(f'<div class="equation">{mathml}</div>' if block else mathml)
    raise nodes.SkipNode


def _is_understood(mathml: str) -> bool:
    """The converter passes on what it does not know, as a command's name or as broken XML."""
    try:
        return "\\" not in "".join(ElementTree.fromstring(mathml).itertext())
    except ElementTree.ParseError:
        return False
