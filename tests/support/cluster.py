"""A real Dask scheduler and worker processes, on the loopback address alone."""

import socket
import subprocess
import sys
from contextlib import contextmanager

from support.extras import require_extra

# Loaded by a worker, which then dies as if it had been switched off.
DYING = """
import itertools, os, time
from tanktest.campaigns.engine import cluster

class Fatal:
    tasks = itertools.count(1)

    def __enter__(self):
        if next(self.tasks) == {}:
            time.sleep(1)  # the earlier results are on their way
            os._exit(1)

    def __exit__(self, *_):
        pass

cluster._ONE_AT_A_TIME = Fatal()
"""


class LoopbackCluster:
    """An address at which nothing answers until the scheduler is started."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.address, self.folder, self.processes = f"tcp://127.0.0.1:{self.port}", folder, []

    def start_scheduler(self):
        return self._start("dask_scheduler", "--port", str(self.port))

    def start_worker(self, dies_in_task=None):
        options = ["--preload", DYING.format(dies_in_task)] if dies_in_task else []
        return self._start("dask_worker", self.address, "--nthreads", "1", "--no-nanny", *options)

    def wait_for_workers(self, count):
        import distributed

        with distributed.Client(self.address, timeout=120, set_as_default=False) as client:
            if count:
                client.wait_for_workers(count, timeout=120)

    def _start(self, program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.processes.append(subprocess.Popen(command, cwd=self.folder, **quiet))
        return self.processes[-1]


@contextmanager
def loopback_cluster(folder):
    require_extra("dask")
    cluster = LoopbackCluster(folder)
    try:
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()
