"""Where tasks run: in processes of this machine, on Dask, or in Slurm jobs."""

from simstudy.study._backends._dask import dask_pool
from simstudy.study._backends._pools import local_pool
from simstudy.study._backends._slurm import SlurmArray

__all__ = ["SlurmArray", "dask_pool", "local_pool"]
