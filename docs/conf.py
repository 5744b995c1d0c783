"""Settings for `sphinx-build -W docs site`, which fails on a broken link or anchor."""

project = html_title = "flexea"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False

# Headings get the anchors that GitHub gives them, so that one link serves both.
myst_heading_anchors = 3
# Docstrings mark code as Markdown does.
default_role = "literal"

autodoc_default_options = {"members": True}
autodoc_member_order = "groupwise"
autodoc_typehints = "none"
autoclass_content = "both"
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"
# Quotation marks in docstrings are Python's, and stay straight.
smartquotes_action = "D"


def setup(app):
    app.connect("autodoc-skip-member", _skip_member)


def _skip_member(app, what, name, member, skip, options):
    """A named tuple's fields, and a default that is a type, have docstrings that are not ours."""
    return skip or name == "dtype" or (member.__doc__ or "").startswith("Alias for field")
