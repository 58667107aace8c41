# SPDX-License-Identifier: GPL-3.0-or-later
"""The gr_drip command.

Each public module here is a subcommand: fit_hpa.py is `gr_drip fit-hpa`. Its docstring is
its help, and it defines add_arguments(parser) and run(args), which may return an exit
status. It refuses bad input with ValueError or OSError, and imports heavy libraries
inside run().
"""

import argparse
import importlib
import logging
import os
import pkgutil
import signal
import sys
from typing import NoReturn, Optional, Sequence

from ..drip_python import version
from ._options import check_utf8

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _make_parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gr_drip", allow_abbrev=False,
        description="DRIP waveforms for integrated sensing and communications.")
    parser.add_argument("--version", action="version", version=f"gr-drip {version}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    modules = {found.name.replace("_", "-"): found.name
               for found in pkgutil.iter_modules(__path__)
               if not found.name.startswith("_")}
    if argv and argv[0] in modules:
        modules = {argv[0]: modules[argv[0]]}
    for command, name in modules.items():
        module = importlib.import_module(f"{__name__}.{name}")
        about = module.__doc__ or command
        subparser = subparsers.add_parser(
            command, help=about.splitlines()[0], description=about, allow_abbrev=False,
            formatter_class=argparse.RawDescriptionHelpFormatter)
        module.add_arguments(subparser)
        subparser.set_defaults(run_command=module.run, default_of=subparser.get_default)
    return parser


def _complain(message: str, status: int) -> int:
    print("gr_drip:", " ".join(message.split()), file=sys.stderr)
    return status


def main(argv: Optional[Sequence[str]] = None) -> int:
    """Runs one command and returns its exit status."""
    argv = list(sys.argv[1:] if argv is None else argv) or ["--help"]
    logging.basicConfig(format="gr_drip: %(message)s")
    try:
        for word in argv:
            check_utf8(word)
        args = _make_parser(argv).parse_args(argv)
        status = args.run_command(args) or 0
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return _complain("interrupted", 128 + signal.SIGINT)
    except BrokenPipeError:
        # The reader, such as head, has gone; Python would flush once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except (ValueError, OSError, MemoryError) as error:
        if os.environ.get("DRIP_TRACEBACK"):
            raise
        if isinstance(error, OSError) and error.filename:
            return _complain(f"{error.filename}: {error.strerror}", BAD_INPUT)
        return _complain(str(error) or "not enough memory", BAD_INPUT)
