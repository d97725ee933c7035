import os

from hypothesis import settings

# Tests run side by side, and BLAS threads that wait for each other slow them tenfold.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")
