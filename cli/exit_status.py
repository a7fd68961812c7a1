"""What the exit status means, other than 0."""

FAULTY_PLAN = 1
BAD_INPUT = 2
UNSERVED = 3
INTERNAL_ERROR = 70  # EX_SOFTWARE of sysexits.h
INTERRUPTED = 130
