# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual as a site: ./run docs."""

from gnuradio import polyfir
from gnuradio.polyfir import design

project = "gr-polyfir"
release = polyfir.__version__
html_title = f"{project} {release}"
html_theme = "furo"
html_show_copyright = False

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
highlight_language = "text"
smartquotes = False  # Which would join the two hyphens of a flag.

default_role = "code"  # Docstrings mark names as Markdown does.
autoclass_content = "both"
autodoc_typehints = "none"
add_module_names = False
# The functions that a reader comes for, and then the classes.
autodoc_member_order = "bysource"
design.__all__.sort(key=lambda name: (name != "lowpass", name[0].isupper(), name != "Design"))
