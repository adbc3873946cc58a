"""A real Dask scheduler and its workers, each in a process of its own, on loopback."""

import json
import subprocess
import sys

from core.study.cluster import connect
from tests.support import ROOT, wait_until


class Cluster:
    def __init__(self, folder, workers=2):
        self._folder, self.workers = folder, []
        file = folder / "scheduler.json"
        self.scheduler = self._start(
            "scheduler", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0", f"--scheduler-file={file}"
        )
        wait_until(lambda: file.exists() and file.read_text().strip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        for _ in range(workers):
            self.add_worker()

    def add_worker(self):
        options = ("--nthreads=1", "--no-nanny", "--no-dashboard", "--dashboard-address=127.0.0.1:0")
        self.workers.append(self._start("worker", self.address, *options, f"--local-directory={self._folder}"))

    def wait_for(self, workers):
        def has_any():
            try:
                with connect(self.address) as client:
                    client.wait_for_workers(workers, timeout=60)
            except Exception:
                return False
            return True

        wait_until(has_any)
        return self

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()

    def _start(self, *words):
        command = [sys.executable, "-m", "dask", *words, "--host=127.0.0.1"]
        return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
