"""The sizes and budgets of CEC 2017 and CEC 2020, for their problems and protocols."""

from bisect import bisect_left

CEC2017_DIMENSIONS, CEC2017_BUDGET_A_VARIABLE = (10, 30, 50, 100), 20_000
CEC2017_SAMPLES = 2_000  # the even steps at which its result files give a run's best point

# CEC 2020 has five classes of problem: up to each of these numbers of variables, and larger.
CEC2020_SIZES = (10, 30, 50, 150)
CEC2020_BUDGETS = (100_000, 200_000, 400_000, 800_000, 1_000_000)


def cec2020_class(variables: int) -> int:
    """Return the class, counted from 0, of a CEC 2020 problem with so many variables."""
    return bisect_left(CEC2020_SIZES, variables)
