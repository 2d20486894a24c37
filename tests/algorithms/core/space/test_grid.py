import numpy as np

from algorithms.core.space.grid import Grid
from problems import Choice, Integer, Real


def test_each_kind_of_variable(box):
    variables = Real(0.05, 0.5), Integer(-2, 3), Choice([1, 4, 9]), Real(0, 1, step=0.5), Real(7, 7)
    grid = Grid(box(*variables), np.full(5, 1000.0), most=10**6)
    assert grid.last.tolist() == [450, 5, 2, 2, 0]
    points = grid.points(np.array([[0, 0, 0, 0, 0], [150, 3, 1, 1, 0], grid.last], float))
    assert points.tolist() == [[0.05, -2, 1, 0, 7], [0.2, 1, 4, 0.5, 7], [0.5, 3, 9, 1, 7]]


def test_a_last_short_step_reaches_the_bound(box):
    assert Grid(box(Real(0, 1.04)), np.array([10.0]), most=100).last.tolist() == [11]


def test_a_crowded_grid_is_thinned_tenfold(box):
    grid = Grid(box(Real(0, 5e4), Integer(0, 10**4)), np.ones(2), most=1000)
    assert grid.last.tolist() == [500, 100]
    assert grid.points(np.ones((1, 2))).tolist() == [[100, 100]]
