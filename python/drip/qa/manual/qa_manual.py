# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's links lead somewhere, its commands parse, and its Python runs."""

import contextlib
import io
import os
import re
import shlex
import signal
import tempfile
from unittest import mock

from folders import ROOT
from gnuradio import drip, gr_unittest
from gnuradio.drip import cli
from gnuradio.drip.link.virtual import parse_args

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"(?P<skip><!-- not run: .+ -->\n+)?^```(?P<language>\w*)\n"
                   r"(?P<code>(?s:.*?))^```$", re.MULTILINE)
SNIPPET_TIMEOUT_S = 240


def prose(text):
    return FENCE.sub("", text)


def anchors(text):
    """As GitHub makes them of the headings."""
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(text), re.MULTILINE)}


def broken_links(page, text):
    for link in re.findall(r"\]\(([^)]*)\)", re.sub(r"`[^`]*`", "", prose(text))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not link.startswith("https://") and not (target.exists() and (
                not anchor or anchor in anchors(target.read_text()))):
            yield link


def commands(text):
    """The arguments of each gr_drip command that needs no shell variable."""
    for fence in FENCE.finditer(text):
        if fence["language"] == "sh":
            for line in fence["code"].replace("\\\n", " ").splitlines():
                found = re.match(r"(?:\S*/|scripts/in-build )?gr_drip ([^$]*)$", line)
                if found:
                    yield shlex.split(found[1], comments=True)


def script(text):
    """A page's Python as one program, with each line at its number on the page."""
    lines = []
    for fence in FENCE.finditer(text):
        if fence["language"] == "python" and not fence["skip"]:
            lines += [""] * (text.count("\n", 0, fence.start("code")) - len(lines))
            lines += fence["code"].splitlines()
    return "\n".join(lines)


def virtual_only(open_radio):
    """Keeps a snippet from looking for a real radio."""
    def checked(preset="", args="", **keywords):
        if isinstance(preset, str):
            assert parse_args(args).get("type") == "drip_sim", "mark it as not run"
            return open_radio(preset, args, **keywords)
        return open_radio(preset, **keywords)

    return checked


class qa_manual(gr_unittest.TestCase):
    def test_links(self):
        self.assertEqual({page.name: broken for page in PAGES
                          if (broken := list(broken_links(page, page.read_text())))}, {})

    def test_a_broken_link_is_seen(self):
        text = "[a](index.md#the-idea) [b](index.md#no-idea) ![c](images/none.png)"
        self.assertEqual(list(broken_links(PAGES[1], text)),
                         ["index.md#no-idea", "images/none.png"])

    def test_the_first_page_lists_every_other(self):
        contents = (ROOT / "docs/index.md").read_text().partition("## Contents")[2]
        self.assertCountEqual(["index.md", *re.findall(r"\]\((\S+)\)", contents)],
                              [page.name for page in PAGES[1:]])

    def test_every_picture_is_shown(self):
        text = "".join(page.read_text() for page in PAGES)
        self.assertEqual([name for name in os.listdir(ROOT / "docs/images")
                          if f"images/{name})" not in text], [])

    def test_commands_parse(self):
        found = [(page, words) for page in PAGES for words in commands(page.read_text())]
        self.assertGreater(len(found), 40)
        for page, words in found:
            with self.subTest(page.name, words=words):
                cli._make_parser(words).parse_args(words)

    def test_python_runs(self):
        self.addCleanup(signal.alarm, 0)
        for module in (drip, drip.drip_python):
            for name in ("radio", "radio_device"):
                opener = virtual_only(getattr(module, name))
                self.enterContext(mock.patch.object(module, name, opener))
        for page in PAGES:
            signal.alarm(SNIPPET_TIMEOUT_S)
            code = script(page.read_text())
            with self.subTest(page.name), tempfile.TemporaryDirectory() as folder:
                with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()):
                    exec(compile(code, str(page), "exec"), {"__name__": "__main__"})


if __name__ == "__main__":
    gr_unittest.main()
