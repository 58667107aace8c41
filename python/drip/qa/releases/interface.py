# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the Python names, GRC blocks and flags that users' work depends on."""

import argparse
import importlib
import inspect
import pkgutil
import re

import yaml
from gnuradio import drip
from gnuradio.drip import cli

# These are reached through the command line alone.
COMMAND_INTERNALS = r"\.(bench|cli|diagnosis|figures|plots|_\w+|drip_python)\b"
KEYWORDS_ONLY = "*"


def split_parameters(text):
    """At the commas that lie outside all brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r"'[^']*'|->|.", text):
        depth += (token in "([{<") - (token in ")]}>")
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts if part.strip()]


def written_default(text):
    """An object is written with its address, which differs in every run."""
    return "<object>" if "<" in text else text


def bound_signatures(function):
    """pybind11 tells its overloads in the docstring alone."""
    pattern = rf"^(?:\d+\. )?{function.__name__}\((.*)\) -> "
    signatures = []
    for text in re.findall(pattern, function.__doc__ or "", re.MULTILINE):
        signature = []
        for part in split_parameters(text):
            name, default = re.fullmatch(r"([*/\w]+).*?(?: = (.*))?", part).groups()
            signature.append(f"{name}={written_default(default)}" if default else name)
        signatures.append(signature)
    return [each for each in signatures if each != ["*args", "**kwargs"]] or signatures


def python_signature(function):
    signature = []
    for each in inspect.signature(function).parameters.values():
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        if each.kind == each.KEYWORD_ONLY and not any(n[0] == "*" for n in signature):
            signature.append(KEYWORDS_ONLY)
        default = "" if each.default is each.empty else repr(each.default)
        signature.append(stars + each.name + (default and "=" + written_default(default)))
    return signature


def describe(value):
    """A function's overloads, or a word for anything else."""
    if isinstance(value, property):
        return "writable" if value.fset else "readable"
    if inspect.isfunction(value) or inspect.ismethod(value):
        return [python_signature(value)]
    return inspect.isroutine(value) and bound_signatures(value) or "readable"


def is_ours(value):
    return (getattr(value, "__module__", None) or "").startswith(drip.__name__)


def python_names():
    """Dotted names under gnuradio.drip, with what describe() says of them."""
    found = pkgutil.walk_packages(drip.__path__, f"{drip.__name__}.")
    modules = [each.name for each in found if not re.search(COMMAND_INTERNALS, each.name)]
    names = {}
    for module in map(importlib.import_module, [drip.__name__, *modules]):
        is_package = hasattr(module, "__path__")
        for name, value in vars(module).items():
            home = getattr(value, "__module__", None) or ""
            is_constant = isinstance(value, (int, float, str, tuple))
            public = home.startswith(module.__name__) or is_package and is_constant
            if name.startswith("_") or not public:
                continue
            dotted = f"{module.__name__}.{name}".removeprefix("gnuradio.")
            names[dotted] = describe(value)
            for owner in filter(is_ours, getattr(value, "__mro__", ())):
                for member in vars(owner):
                    if member == "__init__" or not member.startswith("_"):
                        names[f"{dotted}.{member}"] = describe(getattr(value, member))
    return names


def look_up(dotted):
    """What describe() says of a name today, or None if it is gone."""
    try:
        return describe(pkgutil.resolve_name(f"gnuradio.{dotted}"))
    except (AttributeError, ImportError):
        return None


def takes_every_call(new, old):
    """Whether each call that fits the signature `old` means the same to `new`."""
    def positional(signature):
        stars = [i for i, each in enumerate(signature) if each.startswith("*")]
        return signature[:min(stars, default=len(signature))]

    def name(parameter):
        return parameter.partition("=")[0]

    old_order, new_order = ([*map(name, positional(each))] for each in (old, new))
    # help() spells out what a release's *args and **kwargs stood for; qa_help tries them.
    is_spelt_out = len(new) > len(old) and not any(each[:2] == "**" for each in new)
    kept = all(each in new or each in map(name, new) or each == KEYWORDS_ONLY
               or each[0] == "*" and is_spelt_out for each in old)
    optional = all("=" in each or each[0] in "*/" or each in old for each in new)
    return new_order[:len(old_order)] == old_order and kept and optional


def grc_blocks(folder):
    """By block id: its parameters, their choices, and its message ports."""
    blocks = {}
    for path in sorted(folder.glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        parameters = block.get("parameters", [])
        blocks[block["id"]] = [
            *(each["id"] for each in parameters),
            *(f"{each['id']}={choice}" for each in parameters
              for choice in each.get("options", [])),
            *(f"{side}:{port.get('id', port.get('label'))}"
              for side in ("inputs", "outputs") for port in block.get(side, [])
              if port.get("domain") == "message")]
    return blocks


def flags():
    """By command: its arguments, with how many words each takes, and their choices."""
    commands, = (action.choices for action in cli._make_parser([])._actions
                 if isinstance(action, argparse._SubParsersAction))
    listed = {}
    for command, parser in commands.items():
        listed[command] = []
        positionals = [action for action in parser._actions if not action.option_strings]
        for action in parser._actions:
            for name in action.option_strings or [f"#{positionals.index(action) + 1}"]:
                listed[command] += [
                    f"{name} takes {1 if action.nargs is None else action.nargs}",
                    *(f"{name}={choice}" for choice in action.choices or [])]
    return listed
