"""Sphinx's settings. The source folder is the repository's root, so that links work there and on the site."""

import re

import glueball

project = "glueball"
release = glueball.__version__
root_doc = "docs/index"
include_patterns = ["*.md", "docs/**", "*/README.md", "studies/*/README.md"]
exclude_patterns = [".*", "build", "runs"]

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
default_role = "code"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True, "undoc-members": True, "inherited-members": "Exception"}
napoleon_use_ivar = True
smartquotes = False  # it would make a dash of the signs in T2--

html_theme = "furo"
html_title = f"glueball {release}"
html_show_copyright = html_show_sphinx = html_copy_source = False


def add_navigation(app, name, source):
    """The sidebar is made from the index's lists, so that the pages are listed only once."""
    if name == root_doc:
        for part in source[0].split("\n## ")[1:]:
            if pages := re.findall(r"^- \[(.*?)\]\((.*?)\.md\)", part, re.MULTILINE):
                entries = "".join(f"{title} <{path}>\n" for title, path in pages)
                source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {part.splitlines()[0]}\n\n{entries}```\n"


def setup(app):
    app.connect("source-read", add_navigation)
