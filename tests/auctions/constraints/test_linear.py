"""Linear matroids against elimination in Python's own fractions and integers."""

import itertools
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from agents.support.errors import InputError
from auctions import Graphic, Linear
from auctions.solvers.primes import is_prime, primes_above

FIRST, SECOND, THIRD = itertools.islice(primes_above(2**63), 3)


def rank_of(matrix, columns, prime):
    rows, rank = [[Fraction(row[column]) for column in columns] for row in matrix], 0
    for at in range(len(columns)):
        rows = [[entry % prime for entry in row] for row in rows] if prime else rows
        if top := next((row for row in rows if row[at]), None):
            rows = [
                [a * top[at] - b * row[at] for a, b in zip(row, top, strict=True)] for row in rows
            ]
            rank += 1
    return rank


def check_greedy(matrix, prime, orders):
    basis = Linear(matrix, prime).greedy(np.array(orders))
    for order, member, rival in zip(orders, *basis, strict=True):
        chosen, expected = [], [-1] * len(order)
        for column in order:
            if rank_of(matrix, [*chosen, column], prime) > len(chosen):
                chosen.append(column)
                continue
            for other in chosen:
                if rank_of(matrix, list({*chosen, column} - {other}), prime) == len(chosen):
                    expected[column] = other
                    expected[other] = column if expected[other] < 0 else expected[other]
        assert np.flatnonzero(member).tolist() == sorted(chosen)
        assert rival.tolist() == expected


@pytest.mark.parametrize("prime", [None, 2, 3, 2**31 - 1, 2**64 - 59])
@pytest.mark.parametrize("shape", [(4, 9), (7, 4), (1, 3)])
def test_greedy_finds_the_basis_and_every_rival(shape, prime):
    rng = np.random.default_rng(0)
    for _ in range(6):
        matrix = rng.choice([0, 0, 0, 1, -1, 2, 3], shape).tolist()
        check_greedy(matrix, prime, [rng.permutation(shape[1]).tolist() for _ in range(3)])


def test_small_matrices_stay_exact_when_entries_are_multiples_of_the_primes_used():
    rng = np.random.default_rng(1)
    entries = [0, 1, FIRST, SECOND, FIRST + 1, FIRST * SECOND, FIRST * THIRD]
    for _ in range(40):
        matrix = [[entries[each] for each in row] for row in rng.integers(7, size=(3, 5))]
        assert not Linear(matrix).notices
        check_greedy(matrix, None, [rng.permutation(5).tolist() for _ in range(3)])


@pytest.mark.parametrize("prime", [None, 2, 5])
def test_a_large_incidence_matrix_is_its_graph(prime):
    graph = nx.gnm_random_graph(150, 400, seed=0)
    matrix = nx.incidence_matrix(graph, oriented=True).toarray().astype(int)
    linear = Linear(matrix, prime)
    assert bool(linear.notices) == (prime is None)
    weights, ties = np.random.default_rng(2).random((2, 4, 400))
    ours, graphs = linear.best_basis(weights, ties), Graphic(graph).best_basis(weights, ties)
    assert (ours.member == graphs.member).all()
    assert (ours.rival == graphs.rival).all()


def test_the_random_prime_depends_on_the_matrix_alone_and_is_announced():
    matrix = np.random.default_rng(3).integers(-9, 10, (60, 200))
    (notice,) = Linear(matrix).notices
    assert Linear(matrix.tolist()).notices == (notice,)
    assert notice.endswith("is below 1e-14.")  # 201 minors of 330 bits, among 2e17 primes
    prime = int(notice.split("prime ")[1].split(".")[0])
    assert 2**63 < prime < 2**64
    assert pow(3, prime - 1, prime) == 1
    assert Linear(matrix[::-1]).notices != (notice,)


def test_is_prime():
    by_division = [n for n in range(2, 3000) if all(n % d for d in range(2, min(n, 55)))]
    assert list(filter(is_prime, range(2, 3000))) == by_division
    assert not is_prime(149491 * 747451 * 34233211)  # it passes the first nine bases


def test_an_oversized_matrix_is_refused_before_any_cell_is_read():
    with pytest.raises(InputError, match="at most 4,000,000, not 4,002,000"):
        Linear([["no number"] * 2001] * 2000)
