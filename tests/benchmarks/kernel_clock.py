"""Preloaded by Dask workers, to log the time that they spend in compiled kernels."""

import os
import time

from seisdask.lanes.compiler import Kernel

LOG_VARIABLE = "SEISDASK_KERNEL_LOG"


def dask_setup(worker):
    log, call = os.open(os.environ[LOG_VARIABLE], os.O_WRONLY | os.O_APPEND), Kernel.__call__

    def timed(kernel, **arguments):
        start = time.perf_counter()
        call(kernel, **arguments)
        os.write(log, f"{time.perf_counter() - start}\n".encode())

    Kernel.__call__ = timed
