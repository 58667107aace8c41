# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of `gr_drip doctor`.

The launcher runs this file by itself when the package cannot be imported. So it uses the
standard library alone, and leaves whatever may fail or crash to child processes.
"""

import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any, Callable, NamedTuple, Optional, Sequence

OK, WARNING, FAULT = "ok", "warning", "fault"
PACKAGE = Path(__file__).parent
LIBRARIES = ("numpy", "scipy", "matplotlib", "h5py", "yaml", "tqdm")
GRC_FILE = "drip_sequence_generator.block.yml"
UHD_MODULE = "libuhd-drip-sim.so"
# Half a second of a 1 GbE link; UHD asks for less on the slower radios.
SOCKET_BUFFER_BYTES = 62_500_000
PROBE_TIMEOUT_S = 60
REBUILD = "Build gr-drip again from an empty build folder, and install it again."


class Finding(NamedTuple):
    check: str
    status: str
    detail: str
    remedy: str = ""


class ProbeFailed(Exception):
    pass


def _probe(code: str, *arguments: str, python: str = sys.executable) -> Any:
    """The `result` that the code sets, in a new interpreter."""
    code = f"import json, sys\n{code}\nprint('\\nresult', json.dumps(result))"
    try:
        done = subprocess.run([python, "-B", "-c", code, *arguments], cwd=os.sep,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True,
                              errors="replace", timeout=PROBE_TIMEOUT_S)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ProbeFailed(getattr(error, "strerror", "no answer in time")) from None
    answers = re.findall(r"^result (.*)$", done.stdout, re.MULTILINE)
    if done.returncode == 0 and answers:
        return json.loads(answers[-1])
    last_words = done.stderr.strip().splitlines()
    raise ProbeFailed(last_words[-1] if last_words else f"exit status {done.returncode}")


def _export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def _point_to(variable: str, name: str, patterns: Sequence[str]) -> str:
    """The remedy that adds this copy's folder of `name` to a search path."""
    # A build tree's Python files are links into the checkout, which has the GRC files.
    for root in (*PACKAGE.parents[1:5], Path(__file__).resolve().parents[2]):
        for pattern in patterns:
            for found in root.glob(f"{pattern}/{name}"):
                return _export(variable, found.parent)
    return f"{name} is missing. Run scripts/build, or install gr-drip again."


def _one_copy(check: str, copies: Sequence[str], absent: str, remedy: str) -> Finding:
    folders = sorted({os.path.dirname(os.path.realpath(copy)) for copy in copies})
    if not folders:
        return Finding(check, FAULT, absent, remedy)
    if len(folders) > 1:
        return Finding(check, WARNING, "more than one copy: " + ", ".join(folders),
                       "Uninstall the copy that you do not use.")
    return Finding(check, OK, folders[0])


def check_interpreter() -> Finding:
    code = "from gnuradio import gr; result = gr.version()"
    try:
        version = _probe(code)
    except ProbeFailed as error:
        return Finding("interpreter", FAULT,
                       f"{sys.executable} cannot import GNU Radio: {error}",
                       "sudo apt install gnuradio; if you have it, unset PYTHONHOME, "
                       "PYTHONPATH and LD_LIBRARY_PATH")
    first = shutil.which("python3") or sys.executable
    try:
        if first != sys.executable:
            _probe(code, python=first)
    except ProbeFailed:
        return Finding("interpreter", WARNING,
                       f"{first}, the python3 first on PATH, lacks GNU Radio",
                       f"Run your scripts with {sys.executable}")
    return Finding("interpreter", OK, f"{sys.executable} with GNU Radio {version}")


def check_libraries() -> Finding:
    missing = _probe("from importlib.util import find_spec\n"
                     "result = [name for name in sys.argv[1:] if not find_spec(name)]",
                     *LIBRARIES)
    if missing:
        return Finding("libraries", FAULT, "missing: " + ", ".join(missing),
                       "sudo apt install " + " ".join(f"python3-{n}" for n in missing))
    return Finding("libraries", OK, ", ".join(LIBRARIES))


def check_import() -> Finding:
    found = _probe("from importlib.util import find_spec\n"
                   "result = getattr(find_spec('gnuradio.drip'), 'origin', None)")
    remedy = _export("PYTHONPATH", PACKAGE.parents[1])
    if not found:
        return Finding("import", FAULT, "Python does not find gnuradio.drip", remedy)
    folder = Path(found).parent
    if not folder.samefile(PACKAGE):
        return Finding("import", FAULT, f"Python finds another copy first, in {folder}",
                       f"Uninstall that copy, or: {remedy}")
    try:
        version = _probe("from gnuradio import drip; result = drip.version")
    except ProbeFailed as error:
        return Finding("import", FAULT, str(error), REBUILD)
    return Finding("import", OK, f"gr-drip {version} in {folder}")


def _pybind_abi(folder: Path, module: str) -> Optional[str]:
    """Modules share classes only if they name pybind11's registry alike."""
    for path in folder.glob(f"{module}*.so"):
        if found := re.search(rb"__pybind11_internals_(v\w+?)__", path.read_bytes()):
            return found[1].decode()
    return None


def check_pybind() -> Finding:
    folder = _probe("from gnuradio import gr; result = gr.__path__[0]")
    ours = _pybind_abi(PACKAGE, "drip_python")
    theirs = _pybind_abi(Path(folder), "gr_python")
    if not ours:
        return Finding("pybind11", FAULT, f"{PACKAGE} has no drip_python module", REBUILD)
    if ours != theirs:
        return Finding("pybind11", FAULT, f"gr-drip has {ours}, GNU Radio {theirs}",
                       f"{REBUILD} Use the compiler and the pybind11 that "
                       "`gnuradio-config-info --cxx --pybind` names: "
                       "cmake -Dpybind11_DIR=/usr/lib/cmake/pybind11 on Debian.")
    return Finding("pybind11", OK, ours)


def check_grc_blocks() -> Finding:
    folders = _probe("from gnuradio import gr\n"
                     "from gnuradio.grc.core.Config import Config\n"
                     "result = Config(gr.version(), prefs=gr.prefs()).block_paths")
    copies = [str(path) for folder in folders for path in Path(folder).rglob(GRC_FILE)]
    return _one_copy(
        "GRC blocks", copies, "not on GRC's block path",
        _point_to("GRC_BLOCKS_PATH", GRC_FILE, ("share/gnuradio/grc/blocks", "grc")))


def check_grc_window() -> Finding:
    try:
        _probe("import gi; gi.require_foreign('cairo')\n"
               "result = gi.require_version('Gtk', '3.0')")
    except ProbeFailed as error:
        return Finding("GRC window", WARNING, f"it cannot open: {error}",
                       "sudo apt install gir1.2-gtk-3.0 python3-gi-cairo")
    return Finding("GRC window", OK, "GTK 3 is there")


def check_uhd_module() -> Finding:
    if not runpy.run_path(str(PACKAGE / "build_options.py"))["VIRTUAL_RADIO"]:
        return Finding("virtual radio", WARNING, "left out of this build",
                       "To run without a USRP, build with -DDRIP_WITH_VIRTUAL_RADIO=ON.")
    # UHD loads its modules with the library, so this searches for no device.
    mapped = _probe("from gnuradio import uhd\n"
                    "result = [line.split(None, 5)[-1].strip()\n"
                    "          for line in open('/proc/self/maps')]")
    return _one_copy(
        "virtual radio", [path for path in mapped if path.endswith(UHD_MODULE)],
        "UHD does not load its module",
        _point_to("UHD_MODULE_PATH", UHD_MODULE,
                  ("uhd-modules", "lib*/uhd/modules", "lib/*/uhd/modules")))


def check_simd() -> Finding:
    return judge_simd(_probe("import gnuradio; gnuradio.__path__.insert(0, sys.argv[1])\n"
                             "from gnuradio import drip; result = drip.simd_targets()[0]",
                             str(PACKAGE.parent)))


def judge_simd(target: str) -> Finding:
    if target.upper() in ("SCALAR", "EMU128", "SSE2", "SSSE3", "SSE4"):
        return Finding("SIMD", WARNING, f"only {target}: the designer will be slow",
                       "Use a processor with AVX2 or NEON. In a virtual machine, pass "
                       "the host's through (QEMU: -cpu host).")
    return Finding("SIMD", OK, target)


def check_socket_buffers(settings: Path = Path("/proc/sys/net/core")) -> Finding:
    sizes = {name: int((settings / name).read_text())
             for name in ("rmem_max", "wmem_max")}
    detail = ", ".join(f"{name} {size}" for name, size in sizes.items())
    raised = [f"net.core.{name}={SOCKET_BUFFER_BYTES}" for name, size in sizes.items()
              if size < SOCKET_BUFFER_BYTES]
    if raised:
        return Finding("socket buffers", WARNING, f"{detail}: small for a network USRP",
                       "sudo sysctl -w " + " ".join(raised))
    return Finding("socket buffers", OK, detail)


def check_radio(uhd_args: str) -> Finding:
    try:
        found = _probe("from gnuradio import uhd\n"
                       "hint = uhd.device_addr_t(sys.argv[1])\n"
                       "result = ([each.to_string() for each in uhd.find(hint)]\n"
                       "          if hasattr(uhd, 'find') else None)", uhd_args)
    except ProbeFailed as error:
        return Finding("radio", FAULT, str(error), "Write --args as key=value,key=value.")
    if found is None:
        return Finding("radio", WARNING, "this GNU Radio is too old to search for one",
                       f"uhd_find_devices --args {shlex.quote(uhd_args)}")
    if not found:
        return Finding("radio", FAULT, f"UHD finds nothing for {uhd_args}",
                       "Check power, cable, and that this host is on the radio's subnet. "
                       "For USB: sudo apt install uhd-host && sudo uhd_images_downloader")
    return Finding("radio", OK, "; ".join(found))


def examine() -> list[Finding]:
    """Every check but the search for a radio."""
    findings = [check_interpreter()]
    if findings[0].status == FAULT:
        return findings
    checks: dict[str, Callable[[], Finding]] = {
        "libraries": check_libraries, "import": check_import, "pybind11": check_pybind,
        "GRC blocks": check_grc_blocks, "GRC window": check_grc_window,
        "virtual radio": check_uhd_module, "SIMD": check_simd,
        "socket buffers": check_socket_buffers}
    for name, check in checks.items():
        try:
            findings.append(check())
        except ProbeFailed as error:
            findings.append(Finding(name, FAULT, f"cannot be checked: {error}", REBUILD))
        except OSError as error:
            findings.append(Finding(name, WARNING, f"cannot be checked: {error}"))
    return findings


def report(findings: Sequence[Finding], as_json: bool) -> int:
    """Prints the findings, and returns the exit status."""
    if as_json:
        print(json.dumps({"format_version": 1,
                          "checks": [each._asdict() for each in findings]}, indent=2))
    else:
        for check, status, detail, remedy in findings:
            print(f"{status if status == OK else status.upper():9}{check:16}{detail}")
            if remedy:
                print(f"{'':11}{remedy}")
    return int(any(each.status == FAULT for each in findings))
