"""Fill in what the examples print and draw: `python -m manual.pages [PAGE ...]`, by default on every page."""

import io
import sys
from pathlib import Path

from PIL import Image

from manual import PAGES
from manual.examples import ExampleError, has_examples, run_examples


def fill(page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    outcome = run_examples(text)
    if page.read_text(encoding="utf-8") != text:
        raise ExampleError("The page changed while its examples ran.")
    for (start, end), output in reversed(outcome.outputs.items()):
        text = text[:start] + output + text[end:]
    page.write_text(text, encoding="utf-8", newline="\n")
    for link, picture in outcome.pictures.items():
        _save_small(picture, page.parent / link)


def _save_small(picture: bytes, path: Path) -> None:
    """Save with a palette, which takes a third of the room. Maximum coverage keeps thin lines' colours."""
    image = Image.open(io.BytesIO(picture)).convert("RGB")
    small = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    path.parent.mkdir(exist_ok=True)
    small.save(path, optimize=True)


def main(names: list[str]) -> None:
    for page in [Path(name).resolve() for name in names] or PAGES:
        if has_examples(page.read_text(encoding="utf-8")):
            print(f"{page.parent.name}/{page.name}", flush=True)
            try:
                fill(page)
            except ExampleError as error:
                sys.exit(str(error))


if __name__ == "__main__":
    main(sys.argv[1:])
