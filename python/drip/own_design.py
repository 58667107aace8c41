# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's design function, x, gain = f(H, S), loaded from a Python file."""

import dataclasses
import inspect
import os
import sys
import tokenize
import traceback
import types
from pathlib import Path
from typing import Any, Callable

DesignFunction = Callable[[Any, Any], Any]

_MODULE_PREFIX = "drip_design_"


@dataclasses.dataclass(frozen=True)
class DesignFile:
    """A function and its file's text, which can be stored or sent to another process."""

    name: str  # as the user wrote it: FILE:FUNCTION
    path: str
    function: str
    source: str

    def load(self) -> DesignFunction:
        """Runs the file as a module. Any failure is a ValueError that names its line."""
        module = types.ModuleType(_MODULE_PREFIX + Path(self.path).stem)
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses look their module up
        if (folder := os.path.dirname(self.path)) not in sys.path:
            sys.path.append(folder)  # for the modules beside it
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            raise ValueError(self.describe(error)) from error
        found = getattr(module, self.function, None)
        if not callable(found):
            own = [name for name, value in vars(module).items()
                   if inspect.isfunction(value) and value.__module__ == module.__name__]
            raise ValueError(f"{self.name}: the file has no function {self.function}"
                             + (f"; it has {', '.join(own)}" if own else ""))
        try:
            inspect.signature(found).bind("H", "S")
        except TypeError as error:
            raise ValueError(f"{self.name}: must take (H, S), but: {error}") from None
        except ValueError:
            pass  # a compiled function may have no signature
        return found

    def describe(self, error: BaseException) -> str:
        """One line for an error in the user's code, with the last line of the file."""
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__)
                 if frame.filename == self.path]
        where = f", line {lines[-1]}" if lines else ""
        return f"{self.name}{where}: {type(error).__name__}: {error}"


def read_design(name: str) -> DesignFile:
    """Reads the file of FILE:FUNCTION, without running it."""
    file, _, function = name.rpartition(":")
    if not file or not function.isidentifier():
        raise ValueError(f"{name}: give the design as FILE:FUNCTION, such as mine.py:f")
    path = os.path.abspath(os.path.expanduser(file))
    try:
        with tokenize.open(path) as text:
            return DesignFile(name, path, function, text.read())
    except (SyntaxError, UnicodeError):
        raise ValueError(f"{file}: is not UTF-8 text; save it as that") from None
