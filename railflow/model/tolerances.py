"""How far two figures may differ and still count as equal.

These absorb the error of floating-point arithmetic, and are not for tuning. The numbers that steer
the search are in `railflow.solver.parameters`.
"""

# Shares of the figures that are compared.
LAST_DIGITS = 1e-14  # the error of a few operations, or of a sum that is added exactly
TIE = 1e-13  # two routes whose costs differ by less are equally cheap
ROUNDING = 1e-12  # the error of a long sum, such as the cost of a plan or the load of a link
NEGLIGIBLE = 1e-11  # a possible saving below this is only what a bound allows for rounding
PROVEN = 1e-9  # the largest gap that counts as none

# Absolute amounts.
NO_LOTS = 1e-9  # fewer lots than this are none
INTEGRALITY = 1e-6  # an LP's value so near to a whole number is that number
OVERLOAD = 1e-6  # tons or trains by which a load may exceed a capacity, on top of its rounding
