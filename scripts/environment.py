"""Makes `.venv` and keeps it installed. It needs only the standard library, and speaks on standard error."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")

# The Debian and Ubuntu packages of the libraries whose names do not follow the usual pattern.
_PACKAGES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0", "libz.so.1": "zlib1g"}
_QT_PARTS = ("lib/libQt6Widgets.so.6", "plugins/platforms/libqoffscreen.so", "plugins/platforms/libqxcb.so")


def prepare(for_tests: bool = False) -> None:
    """Install what is missing. When nothing is, this takes a moment."""
    if sys.version_info < (3, 11):  # noqa: UP036 (this is what tells an older Python)
        sys.exit(f"Suffice needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")) + bytes(ROOT)
    digest = hashlib.sha256(wanted).hexdigest()
    stamp = VENV / "installed"
    installed = stamp.read_text().split() if stamp.exists() else []
    if digest not in installed or (for_tests and "dev" not in installed):
        _install_packages(".[dev]" if for_tests else ".")
        stamp.write_text(f"{digest} {'dev' if for_tests else ''}")
    if sys.platform == "linux" and not (VENV / "libraries-found").exists():
        _install_system_libraries()


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _succeeds(*command: str | Path) -> bool:
    return subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=False).returncode == 0


def _install_packages(what: str) -> None:
    _say(f"Installing Suffice into {VENV}. This takes a minute or two, once.")
    if not shutil.which("pip", path=PROGRAMS):
        try:
            venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            sys.exit("Python could not make an environment. On Debian and Ubuntu, install the package python3-venv.")
    if not _succeeds(PROGRAMS / "python", "-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", what):
        sys.exit("The packages could not be installed: see pip's message above.")


def _missing_libraries() -> list[str]:
    parts = [str(qt / part) for qt in VENV.glob("lib/python*/site-packages/PySide6/Qt") for part in _QT_PARTS]
    if not shutil.which("ldd"):
        return []
    listing = subprocess.run(["ldd", *parts], capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def _package(library: str) -> str:
    """libxcb-cursor.so.0 is in libxcb-cursor0, and libdbus-1.so.3 in libdbus-1-3."""
    name, _, version = library.lower().partition(".so.")
    return _PACKAGES.get(library, name + ("-" if name[-1].isdigit() else "") + version)


def _install_system_libraries() -> None:
    missing = _missing_libraries()
    as_root = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    if missing and all(map(shutil.which, ["apt-get", *as_root[:1]])):
        _say(f"Installing the system libraries that Qt needs: {' '.join(map(_package, missing))}")
        apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
        _succeeds(*apt, "update")
        _succeeds(*apt, "install", "-y", "--no-install-recommends", *map(_package, missing))
        missing = _missing_libraries()
    if missing:
        _say(f"The window needs system libraries that are missing: {', '.join(missing)}.")
        _say(f"On Debian and Ubuntu: sudo apt-get install {' '.join(map(_package, missing))}")
    else:
        (VENV / "libraries-found").touch()
