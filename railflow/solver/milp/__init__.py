"""Linear and integer programs as arrays, and the calls to HiGHS through SciPy."""
