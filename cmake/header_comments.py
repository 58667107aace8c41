# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the comments of the public headers as a Python module, for help().

usage: header_comments.py OUT.py HEADER...

Every build runs this, so it needs no documentation tool. It relies on the headers being
formatted by clang-format, and what it cannot place it leaves out.
"""

import dataclasses
import pprint
import re
import sys
from pathlib import Path
from typing import Optional

TOKEN = re.compile(r"""
    //!<(?P<after>.*) | //!(?P<line>.*) | /\*!(?P<block>(?s:.*?))\*/
    | //.* | /\*(?s:.*?)\*/ | ^\#.* | \b(?:public|protected|private):
    | (?P<code>"(?:\\.|[^"\\])*" | \w+ | (?s:.))""", re.VERBOSE | re.MULTILINE)
TYPE = re.compile(r"(?:template <.*?> )?(?:class|struct|enum class) (?:DRIP_API )?(\w+)"
                  r"(?: : (?:\w+ )*([\w:]+).*)?$")
FUNCTION = re.compile(r"[^=]*?(\w+)\(")
FIELD = re.compile(r"(?:[^=]*\W)?(\w+)(?: = (.*))?$")


def plain(comment: str) -> str:
    """Paragraphs on one line each, without Doxygen's markup."""
    comment = re.sub(r"\\(brief|p) ", "", comment).replace(r"\return", "\n\nReturns")
    comment = comment.replace(r"\throws std::invalid_argument", "\n\nRaises ValueError")
    comment = re.sub(r"\\throws std::\w+", "\n\nRaises RuntimeError", comment)
    paragraphs = (" ".join(part.split()) for part in re.split(r"\n\s*\n", comment))
    return "\n\n".join(filter(None, paragraphs))


@dataclasses.dataclass
class Headers:
    """Keys are NAME, CLASS.MEMBER, and either of those with .PARAMETER."""

    comments: dict[str, str] = dataclasses.field(default_factory=dict)
    bases: dict[str, str] = dataclasses.field(default_factory=dict)
    # For each struct of options, its fields with their defaults as C++ has them.
    options: dict[str, dict[str, str]] = dataclasses.field(default_factory=dict)

    def read(self, text: str) -> None:
        scopes: list[Optional[str]] = []  # None is a body or an initialiser
        statement = comment = latest = ""
        for token in TOKEN.finditer(text):
            code = token["code"]
            if None in scopes:
                scopes += [None] if code == "{" else []
                if code == "}":
                    scopes.pop()
            elif token["after"]:
                self.keep(latest, token["after"])
            elif token["line"] is not None:
                comment += token["line"] + "\n"
            elif token["block"]:
                comment = re.sub(r"(?m)^ *\* ?", "", token["block"])
            elif code in ("{", ";"):
                statement = " ".join(statement.split())
                latest = self.declare(scopes, statement, comment) or latest
                if code == "{":
                    is_scope = TYPE.match(statement) or statement.startswith("namespace")
                    is_enum = statement.startswith("enum")
                    scopes.append(None if is_enum or not is_scope
                                  else latest if TYPE.match(statement) else "")
                statement = comment = ""
            elif code == "}":
                scopes.pop()
                statement = comment = ""
            elif code:
                statement += code

    def declare(self, scopes: list[Optional[str]], statement: str, comment: str) -> str:
        """Returns the key of what the statement declares, or nothing."""
        owner = (scopes[-1] or "") if scopes else ""
        if found := TYPE.match(statement):
            if found[2] and "::" not in found[2]:
                self.bases[found[1]] = found[2]
        elif not (found := FUNCTION.match(statement)):
            if not (found := FIELD.match(statement.removesuffix(" ="))):
                return ""
            if owner.endswith(("_options", "_geometry", "_geometry_base")):
                self.options.setdefault(owner, {})[found[1]] = found[2] or ""
        key = f"{owner}.{found[1]}".lstrip(".")
        self.keep(key, comment)
        return key

    def keep(self, key: str, comment: str) -> None:
        parameter = re.compile(r"\\param ((?:\w+, )*\w+)(.*?)(?=\\(?:param|return|throws)"
                               r"|\n\s*\n|\Z)", re.DOTALL)
        texts = {key: parameter.sub("", comment)}
        for names, text in parameter.findall(comment):
            texts.update({f"{key}.{name}": text for name in names.split(", ")})
        for name, text in texts.items():
            if plain(text):
                self.comments.setdefault(name, plain(text))


def main(out: Path, *paths: Path) -> None:
    headers = Headers()
    for path in sorted(paths):
        headers.read(path.read_text(encoding="utf-8"))
    tables = (f"{name.upper()} = {pprint.pformat(table, sort_dicts=False)}\n"
              for name, table in dataclasses.asdict(headers).items())
    out.write_text('"""Written by the build: the comments of the public headers."""\n\n'
                   + "".join(tables), encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
