"""Structures: rc20, rc27 and rc33. Their small linear algebra is our own, so needs no BLAS."""

from math import copysign, pi, sqrt

import numpy as np

from problems.builtin.cec2020.common import cec2020
from problems.builtin.engineering.trusses import BARS, LENGTH, STRETCH, three_bar_truss
from problems.jit import compiled
from problems.types import Array, Returned

rc20 = cec2020(three_bar_truss.function, [(0, 1)] * 2, 263.89584338)


@compiled
def _factor(A: Array, band: int) -> None:
    """Overwrite A's lower triangle with L, for A = L Lᵀ. A is 0 beyond `band` of its diagonal."""
    for i in range(len(A)):
        first = max(i - band, 0)
        for j in range(first, i + 1):
            rest = A[i, j]
            for k in range(first, j):
                rest -= A[i, k] * A[j, k]
            A[i, j] = rest / A[j, j] if j < i else sqrt(rest)


@compiled
def _substitute(L: Array, B: Array) -> None:
    """Overwrite B with the transpose of L⁻¹ B, for a square B and a lower triangular L."""
    for i in range(len(B)):
        for j in range(len(B)):
            for k in range(i):
                B[i, j] -= L[i, k] * B[k, j]
            B[i, j] /= L[i, i]
    for i in range(len(B)):
        for j in range(i):
            B[i, j], B[j, i] = B[j, i], B[i, j]


@compiled
def _eigenvalues(A: Array) -> Array:
    """Return the eigenvalues of a symmetric matrix, by Jacobi's rotations. It is overwritten."""
    n, rotated = len(A), True
    while rotated:
        rotated = False
        for p in range(n):
            for q in range(p):
                off = A[p, q]
                if not off**2 > 1e-32 * A[p, p] * A[q, q]:  # it moves no digit, even of equal ones
                    continue
                rotated, theta = True, (A[q, q] - A[p, p]) / (2 * off)
                tangent = copysign(1.0, theta) / (abs(theta) + sqrt(theta**2 + 1))
                cosine = 1 / sqrt(tangent**2 + 1)
                pp, qq = A[p, p] - tangent * off, A[q, q] + tangent * off
                for k in range(n):
                    kp, kq = A[k, p], A[k, q]
                    A[k, p] = A[p, k] = cosine * (kp - tangent * kq)
                    A[k, q] = A[q, k] = cosine * (kq + tangent * kp)
                A[p, p], A[q, q], A[p, q], A[q, p] = pp, qq, 0.0, 0.0
    values = np.empty(n)
    for i in range(n):  # in rising order
        j = i
        while j and values[j - 1] > A[i, i]:
            values[j], j = values[j - 1], j - 1
        values[j] = A[i, i]
    return values


INCH, MODULUS, DENSITY, NODE_MASS = 0.0254, 6.98e10, 2770, 454  # in m, Pa, kg/m³ and kg
FREE = 8  # x and y of the four nodes that are not pinned


def _vibrating_truss(areas: Array) -> Returned:
    """Evaluate `ten_bar_truss` in metres, whose lowest frequencies must reach 7, 15 and 20 Hz."""
    K, M, weight = np.zeros((FREE, FREE)), np.zeros((FREE, FREE)), 0.0
    for bar, ends in enumerate(BARS):
        length = INCH * LENGTH[bar]
        mass = DENSITY * length * areas[bar]
        weight += mass
        for i in range(FREE):
            for j in range(FREE):
                K[i, j] += MODULUS * areas[bar] / length * STRETCH[bar, i] * STRETCH[bar, j]
                if i % 2 == j % 2 and i // 2 + 1 in ends and j // 2 + 1 in ends:
                    M[i, j] += mass / (3 if i == j else 6)
    for i in range(FREE):
        M[i, i] += NODE_MASS
    _factor(M, FREE)
    for _ in range(2):  # K becomes L⁻¹ K L⁻ᵀ, whose eigenvalues are the ω² of K u = ω² M u
        _substitute(M, K)
    squares = _eigenvalues(K)
    return weight, (
        7 * 2 * pi / sqrt(squares[0]) - 1,
        15 * 2 * pi / sqrt(squares[1]) - 1,
        20 * 2 * pi / sqrt(squares[2]) - 1,
    )


rc27 = cec2020(_vibrating_truss, [(0.645e-4, 50e-4)] * 10, 524.45076066)

COLUMNS, ROWS, PENALTY, TIP_LOAD, FILTER_RADIUS = 3, 10, 3, -1e4, 1.5


def _element_stiffness(E: float = 2.06e8, nu: float = 0.3) -> Array:
    """Return the stiffness matrix of a unit square in plane stress.

    It is integrated by Gauss's two-point rule in each direction.
    """
    elasticity = E / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    sx, sy = np.array([-1, 1, 1, -1]), np.array([-1, -1, 1, 1])
    stiffness, strain = np.zeros((8, 8)), np.zeros((3, 8))
    for xi, eta in zip(sx / sqrt(3), sy / sqrt(3), strict=True):
        strain[0, 0::2] = strain[2, 1::2] = sx * (1 + sy * eta) / 2
        strain[1, 1::2] = strain[2, 0::2] = sy * (1 + sx * xi) / 2
        stiffness += np.einsum("ki,kl,lj->ij", strain, elasticity, strain) / 4
    return stiffness


def _unknowns(column: int, row: int) -> list[int]:
    """Return the indices of an element's unknowns, with −1 at the clamped edge.

    Numbering by rows keeps the matrix's band narrow.
    """
    corners = (column, row), (column + 1, row), (column + 1, row + 1), (column, row + 1)
    return [2 * (COLUMNS * j + i - 1) + k if i else -1 for i, j in corners for k in (0, 1)]


ELEMENT = _element_stiffness()
UNKNOWNS = np.array([_unknowns(column, row) for column in range(COLUMNS) for row in range(ROWS)])
BAND = 2 * (COLUMNS + 1) + 1


@compiled
def _filtered(energy: Array, density: Array) -> Array:
    """Return each element's sensitivity, −PENALTY × energy / density, averaged with neighbours."""
    sensitivity = np.empty(len(energy))
    for element in range(len(energy)):
        column, row = divmod(element, ROWS)
        total = weights = 0.0
        for i in range(max(column - 1, 0), min(column + 2, COLUMNS)):
            for j in range(max(row - 1, 0), min(row + 2, ROWS)):
                weight = FILTER_RADIUS - sqrt((i - column) ** 2 + (j - row) ** 2)
                total += weight * energy[ROWS * i + j]
                weights += weight
        sensitivity[element] = -PENALTY * total / (density[element] * weights)
    return sensitivity


def _topology(density: Array) -> Returned:
    """Evaluate a cantilever's compliance.

    The organisers' g's are its filtered sensitivities, which are never positive.
    """
    n = 2 * COLUMNS * (ROWS + 1)
    K, u = np.zeros((n, n)), np.zeros(n + 1)  # u[−1] stays 0, for the clamped edge
    for element, unknowns in enumerate(UNKNOWNS):
        for a, i in enumerate(unknowns):
            for b, j in enumerate(unknowns):
                if 0 <= j <= i:
                    K[i, j] += density[element] ** PENALTY * ELEMENT[a, b]
    _factor(K, BAND)
    u[n - 1] = TIP_LOAD / K[n - 1, n - 1]  # L⁻¹ F, since only the last unknown is loaded
    for i in range(n - 1, -1, -1):
        for j in range(i + 1, min(i + BAND + 1, n)):
            u[i] -= K[j, i] * u[j]
        u[i] /= K[i, i]
    compliance, energy = 0.0, np.zeros(len(density))
    for element, unknowns in enumerate(UNKNOWNS):
        for a, i in enumerate(unknowns):
            for b, j in enumerate(unknowns):
                energy[element] += u[i] * ELEMENT[a, b] * u[j]
        energy[element] *= density[element] ** PENALTY
        compliance += energy[element]
    return compliance, _filtered(energy, density)


rc33 = cec2020(_topology, [(0.001, 1)] * (COLUMNS * ROWS), 2.6393464970)
