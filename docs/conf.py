"""The manual as a site: `sphinx-build -W docs build/manual`, with vibshock installed."""

import vibshock

project = "vibshock"
release = vibshock.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3

autodoc_default_options = {"members": True, "imported-members": True, "show-inheritance": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the descriptions say more than these aliases would
default_role = "literal"
napoleon_use_ivar = True
python_maximum_signature_line_length = 100
