# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds the manual's Markdown as a site; run scripts/docs.

The pages hold nothing that only Sphinx reads, so that they also serve as they are. The
navigation comes from the first page's table, and the reference from the source.
"""

import os
import re
from typing import Any

from gnuradio import drip

project = "gr-drip"
release = drip.version  # type: ignore[attr-defined]
html_title = f"gr-drip {release}"
html_theme = "furo"
html_show_copyright = False
html_copy_source = False

extensions = ["myst_parser", "sphinx.ext.autodoc", "breathe"]
myst_heading_anchors = 4
highlight_language = "none"
smartquotes = False  # they would turn --flags into dashes

autoclass_content = "both"
autodoc_default_options = {"members": True, "undoc-members": True}
autodoc_member_order = "groupwise"
add_module_names = False
default_role = "literal"
toc_object_entries_show_parents = "hide"

breathe_projects = {project: os.environ["DRIP_XML_DIR"]}
breathe_default_project = project


def _toctree(pages: list[str], caption: str = "") -> str:
    options = f":caption: {caption}\n:hidden:\n" if caption else ":maxdepth: 1\n"
    return "\n\n```{toctree}\n" + options + "\n" + "\n".join(pages) + "\n```\n"


def _complete(app: Any, page: str, source: list[str]) -> None:
    if page == "index":
        contents = source[0].partition("## Contents")[2]
        for part, links in re.findall(r"^\| (.+?) \| (\[.*)$", contents, re.MULTILINE):
            source[0] += _toctree(re.findall(r"\]\((\S+)\.md\)", links), part)
    elif page == "reference":
        source[0] += "\n## On this site" + _toctree(["api/python", "api/cpp"])


def _as_markup(app: Any, what: str, name: str, value: Any, options: Any,
               lines: list[str]) -> None:
    """Docstrings are plain text: |HX - gS| is a formula, and "name: text" an item."""
    text = re.sub(r"([|*]|_\b)", r"\\\1", "\n".join(lines))
    text = re.sub(r"(?m)^(Keyword )?Args:$", "", text)
    text = re.sub(r"(?m)^ {0,4}([a-z_]\w*)( \(default .*?\))?: ", r"\n- **\1**\2: ", text)
    paragraphs = (" ".join(part.split()) for part in re.split(r"\n\s*\n", text))
    lines[:] = [line for part in paragraphs if part for line in (part, "")]


def setup(app: Any) -> None:
    app.connect("source-read", _complete)
    app.connect("autodoc-process-docstring", _as_markup)
