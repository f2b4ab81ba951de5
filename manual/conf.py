"""Sphinx's settings for the site. `make site` builds it from the pages as they stand, and runs no example."""

from fishsim import __version__

project = "fishsim"
author = copyright = "The fishsim developers"
release = __version__

extensions = ["myst_parser", "manual.extension"]
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False  # It would turn a flag's two hyphens into a dash.

html_theme = "furo"
html_title = f"fishsim {release}"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_use_index = False
