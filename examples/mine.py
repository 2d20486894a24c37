"""An algorithm in a file: DE whose F shrinks as the budget is spent.

feasibly check algorithm=examples/mine.py:my_de
feasibly -m algorithm=de,examples/mine.py:my_de algorithm.F=0.6,0.9 problem=g06
"""

from feasibly import rand1bin, repair, select, uniform


def my_de(evaluate, rng, population=40, F=0.9, CR=0.9):
    lower, upper = evaluate.lower, evaluate.upper
    parents = evaluate(uniform(rng, population, lower, upper))
    while True:  # the evaluator ends the run
        weight = F * (1 - 0.4 * evaluate.used / evaluate.budget)
        trial = rand1bin(rng, parents.x, weight, CR)
        repair(rng, trial, parents.x, lower, upper)
        select(parents, evaluate(trial))
