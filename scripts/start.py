"""Installs Suffice if need be, and opens it. Any arguments go to the `suffice` command."""

import os
import subprocess
import sys

from environment import prepare

if __name__ == "__main__":
    command = [str(prepare() / "suffice"), *sys.argv[1:]]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
