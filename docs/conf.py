"""How Sphinx builds the site, from the README, the manual, the notebooks and the docstrings.

The pages are plain Markdown with no directives, so the few things that Sphinx needs are added here.
"""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

import polystar

project, release = "polystar", polystar.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/reference/*.rst", "notebooks/*.ipynb"]

myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 3
nb_execution_mode = "off"  # the notebooks hold their output, and the tests run them

default_role = "code"
autodoc_default_options = {"members": True, "undoc-members": True, "show-inheritance": True}
autodoc_typehints, autodoc_member_order = "none", "alphabetical"
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", "polystar"
html_static_path, html_css_files = ["site.css"], ["site.css"]
html_math_renderer = "mathml"
html_show_copyright = html_copy_source = False

_WITH_CONTENTS = {"README": "## Manual", "docs/reference": "| Module"}


def _add_contents(app: Sphinx, page: str, source: list[str]) -> None:
    """The pages that these tables link to become the site's contents, in their order."""
    if page in _WITH_CONTENTS:
        table = source[0].partition(_WITH_CONTENTS[page])[2]
        linked = re.findall(r"\]\(([\w/-]+)\.(?:md|ipynb|rst)\)", table)
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *linked, "```", ""])


def _escape_formulas(app: Sphinx, what: str, name: str, obj: Any, _: Any, lines: list[str]) -> None:
    """Docstrings are plain text, in which | and * and _ belong to formulas and are not markup."""
    in_example = False
    for place, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            parts = re.split(r"(`[^`]*`)", line)
            parts[::2] = [re.sub(r"([|*_\\])", r"\\\1", text) for text in parts[::2]]
            lines[place] = "".join(parts)


def _hide_private_constructor(
    app: Sphinx, what: str, name: str, obj: Any, *_: Any
) -> tuple[str, None] | None:
    """A class that is only ever made by a function or a from_ method shows no signature."""
    public = (Path(app.srcdir) / "tests/public_api.txt").read_text("utf-8")
    return ("", None) if what == "class" and f"\n{name}(" not in public else None


def _write_mathml(writer: Any, node: nodes.Element) -> None:
    """Browsers draw MathML themselves, so the site loads no script from the network."""
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div class="math">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def _add_front_page(app: Sphinx, failure: Exception | None) -> None:
    if failure is None:
        shutil.copy(Path(app.outdir) / "README.html", Path(app.outdir) / "index.html")


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
    app.connect("source-read", _add_contents)
    app.connect("autodoc-process-docstring", _escape_formulas)
    app.connect("autodoc-process-signature", _hide_private_constructor)
    app.connect("build-finished", _add_front_page)
