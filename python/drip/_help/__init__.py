# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives the bindings their help(): real signatures, and the meaning of each argument.

The meanings are the comments of the C++ headers, which the build collects. `shared` has
those that no one header is the place for.
"""

import inspect
import re
import textwrap
from typing import Any, Iterator, Optional, Sequence

from .. import drip_python
from .._header_comments import BASES, COMMENTS, OPTIONS
from . import shared

_WIDTH = 78
_LONGEST_ADDITION = 32
_SIGNATURE = re.compile(r"^(?:\d+\. )?\w+\((.*)\) -> (.*)$", re.MULTILINE)
# A comma ends a parameter only if another begins behind it.
_BETWEEN_PARAMETERS = re.compile(r", (?=\w+: |\*|/)")
_PYTHON_VALUES = {"true": "True", "false": "False", "std::nullopt": "None", "": "None"}


def _lineage(names: Sequence[str]) -> Iterator[str]:
    for name in names:
        yield name
        yield from _lineage([BASES[name]] if name in BASES else [])


def _meaning(owners: Sequence[str], name: str) -> str:
    """The comment that the first of `owners`, or its base, has for a member."""
    usual = shared.NAMES.get(name, "")
    for owner in _lineage(owners):
        key = f"{owner}.{name}".lstrip(".")
        if key in shared.TEXTS:
            return shared.TEXTS[key]
        text = COMMENTS.get(key, "")
        if text and text not in usual and not text.startswith(("likewise", "as for")):
            # Beside its declaration a comment may be a mere addition: "in wavelengths".
            is_addition = not text[0].isupper() and len(text) < _LONGEST_ADDITION
            return f"{usual}; {text}" if usual and is_addition else text
    if name.startswith("set_"):
        return f"Changes {name[4:]}. {_sentence(_meaning(owners, name[4:]))}".strip()
    return usual


def _sentence(text: str) -> str:
    """A header's trailing comment, such as "in wavelengths", as one of its own."""
    text = re.sub(r"\bEmpty\b", "None", re.sub(r"\bempty (is|never)\b", r"None \1", text))
    if re.match(r"[a-z-]+([ ,:;]|$)", text) and not re.match(r"[ghx]\W", text):
        text = text[0].upper() + text[1:]
    return text if not text or text[-1] in ".:" else text + "."


def _wrapped(paragraphs: Sequence[str]) -> str:
    return "\n\n".join(
        part if "\n" in part or len(part) <= _WIDTH else textwrap.fill(part, _WIDTH)
        for text in paragraphs for part in text.split("\n\n") if part)


def _listing(title: str, meanings: dict[str, str]) -> str:
    lines = [textwrap.fill(f"{name}: {_sentence(text)}", _WIDTH, initial_indent=" " * 4,
                           subsequent_indent=" " * 8)
             for name, text in meanings.items() if text]
    return "\n".join([f"{title}:", *lines]) if lines else ""


def _overloads(function: Any) -> list[tuple[list[str], str]]:
    """The parameters and the result of each, from pybind11's docstring."""
    text = (function.__doc__ or "").replace(f"{drip_python.__name__}.", "")
    found = _SIGNATURE.findall(re.sub(r"<(\w+) object at \w+>", r"\1()", text))
    return [(_BETWEEN_PARAMETERS.split(re.sub(r"^self: \w+", "self", parameters)), result)
            for parameters, result in found]


def _name_of(parameter: str) -> str:
    return parameter.partition(":")[0]


def _with_designer_keywords(parameters: list[str]) -> list[str]:
    (theirs, _), = _overloads(drip_python.designer_options.__init__)
    own = [each for each in parameters if each not in ("*args", "**kwargs")]
    if "*args" not in parameters:
        taken = set(map(_name_of, own))
        taken |= shared.FROM_THE_FRAME if "frame" in taken else set()
        theirs = [each for each in theirs if _name_of(each) not in taken]
    added = [each for each in theirs if each != "self"]
    return [*own, *added, "options: Optional[designer_options] = None"]


def _further_keywords(owner: str, named: Sequence[str]) -> dict[str, str]:
    """What a constructor's **kwargs stand for: the fields of structs of options."""
    structs = list(_lineage(shared.KEYWORDS_FROM.get(owner, ())))
    listed = {}
    for struct in structs:
        for name, default in OPTIONS.get(struct, {}).items():
            if name not in (*named, *shared.NOT_KEYWORDS):
                shown = "" if struct == "radio_options" else (
                    f" (default {_PYTHON_VALUES.get(default, default)})")
                listed[name + shown] = _meaning(structs, name) or "see the manual"
    return listed


def _describe_function(function: Any, name: str, owner: str = "") -> None:
    if not (overloads := _overloads(function)):
        return
    is_constructor = name == "__init__"
    if is_constructor and owner in shared.TAKE_DESIGNER_KEYWORDS:
        overloads = [(_with_designer_keywords(own), result) for own, result in overloads]
    owners = [owner, *shared.COMMENTED_IN.get(owner, ())]
    if is_constructor:
        sources = [f"{owner}.make", f"{owner}.{owner}", f"{owner}_options", *owners]
        about = ""
    else:
        sources = [f"{each}.{name}".lstrip(".") for each in owners]
        written = _SIGNATURE.sub("", function.__doc__).replace("Overloaded function.", "")
        about = written.strip() or _sentence(_meaning(owners, name))
    names = [_name_of(each) for parameters, _ in overloads for each in parameters]
    lines = [f"{name}({', '.join(each)}) -> {result}" for each, result in overloads]
    arguments = {each: _meaning(sources, each) for each in names}
    further = _further_keywords(owner, names) if is_constructor else {}
    drip_python._set_docstring(function, "\n".join(lines) + "\n\n" + _wrapped([
        about, _listing("Args", {each: text for each, text in arguments.items()
                                 if _sentence(text) != about}),
        _listing("Keyword Args", further)]))


def _describe_class(bound: type) -> None:
    owner = bound.__name__
    owners = [owner, *shared.COMMENTED_IN.get(owner, ())]
    comment = shared.TEXTS.get(owner) or COMMENTS.get(owner, "")
    written = bound.__doc__ or (
        "Counts and measurements, from reading()." if owner.endswith("_reading") else "")
    bound.__doc__ = _wrapped([comment if len(comment) > len(written) else written])
    for name, member in vars(bound).items():
        if isinstance(member, property) and not member.__doc__:
            member.__doc__ = _wrapped([_sentence(_meaning(owners, name))])
        elif inspect.isroutine(member) and (name == "__init__" or name[0] != "_"):
            _describe_function(getattr(bound, name), name, owner)


class _Signature:
    """Lets inspect.signature, and so help() and editors, see a constructor's keywords."""

    def __get__(self, instance: Any, bound: Any) -> Optional[inspect.Signature]:
        if instance is not None or inspect.isfunction(bound.__init__):
            return None  # a subclass in Python has its own
        listed = [re.sub(r": [^=]*?( = |$)", r"\1", each)
                  for each in _overloads(bound.__init__)[0][0][1:]]
        # Python reads the defaults best. The text is the bindings' own.
        alike = eval(f"lambda {', '.join(listed)}: 0", dict(vars(drip_python)))
        return inspect.signature(alike)


def describe_bindings() -> None:
    # designer_options comes last, since others read its signature as pybind11 wrote it.
    for name, value in sorted(vars(drip_python).items(),
                              key=lambda pair: pair[0] == "designer_options"):
        if name.startswith("_"):
            continue
        if isinstance(value, type):
            _describe_class(value)
            if name in shared.TAKE_DESIGNER_KEYWORDS:
                setattr(value, "__signature__", _Signature())
        elif inspect.isbuiltin(value):
            _describe_function(value, name)
