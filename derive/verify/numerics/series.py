"""Sums of series to 33 digits, even where the terms fall as slowly as log(k) / k^1.1."""

from collections.abc import Callable
from itertools import accumulate, pairwise

from .arithmetic import Divergent, Unknown, Value, mp

BITS = 512
"""The precision that terms need, as extrapolation cancels most of their digits."""

_MAX_FINITE = 10_000
_MAX_DIRECT = 2_000
_START, _STRIDE = 100, 3
_DEGREES = (17, 20)
_MAX_DIFFERENCES = 3
_TERMS = _START + _STRIDE * _MAX_DIFFERENCES * (_DEGREES[-1] + 1)
_QUIET_RUN = 8
_NEGLIGIBLE, _SETTLED = mp.mpf(10) ** -45, mp.mpf(10) ** -31


def whole_numbers(low: Value, high: Value) -> range:
    """The indices of a finite sum or product. It stops at the last whole number that its limit allows."""
    if not mp.isint(low) or high.imag or not high - low < _MAX_FINITE:
        raise Unknown
    return range(int(low), int(mp.floor(high + _NEGLIGIBLE)) + 1)


def add_up(
    term: Callable[[int], Value], low: Value, high: Value, accuracy: Value, is_convergent: bool
) -> tuple[Value, Value]:
    """The sum and a bound on its error, from terms of the given relative accuracy."""
    with mp.workprec(BITS):
        if high != mp.inf:
            terms, finished = [term(k) for k in whole_numbers(low, high)], True
        else:
            terms, finished = _leading_terms(term, whole_numbers(low, low).start)
        total, error = (
            (mp.fsum(terms), _NEGLIGIBLE * abs(mp.fsum(terms))) if finished else _limit(terms, is_convergent)
        )
        return total, error + accuracy * mp.fsum(terms, absolute=True)


def _leading_terms(term: Callable[[int], Value], first: int) -> tuple[list[Value], bool]:
    """Enough terms to extrapolate from, and whether they have already died away."""
    terms: list[Value] = []
    total, quiet = mp.zero, 0
    while len(terms) < _TERMS or (len(terms) < _MAX_DIRECT and _is_geometric(terms)):
        terms.append(term(first + len(terms)))
        total += terms[-1]
        quiet = quiet + 1 if abs(terms[-1]) < _NEGLIGIBLE * abs(total) else 0
        if quiet == _QUIET_RUN:
            return terms, True
    return terms, not any(terms)


def _is_geometric(terms: list[Value]) -> bool:
    """Whether the terms fall fast enough to be added up directly."""
    return bool(abs(terms[-1]) < 0.9 * abs(terms[-3]))


def _limit(terms: list[Value], is_convergent: bool) -> tuple[Value, Value]:
    half = len(terms) // 2
    last, middle = max(map(abs, terms[-4:])), max(map(abs, terms[half - 4 : half]))
    if last >= middle:
        raise Divergent if not is_convergent and _keeps_growing(terms) else Unknown
    # Extrapolation would give a finite value even for terms of one sign that fall more slowly than 1/k.
    if 2 * last >= middle and len({mp.sign(term.real) for term in terms[half:]}) == 1 and not is_convergent:
        raise Unknown
    for differences in range(1, _MAX_DIFFERENCES + 1):
        try:
            rough, fine = (_extrapolate(terms, differences, degree) for degree in _DEGREES)
        except ZeroDivisionError:
            continue
        if abs(fine - rough) <= _SETTLED * abs(fine):
            return fine, abs(fine - rough)
    raise Unknown


def _keeps_growing(terms: list[Value]) -> bool:
    """Whether the ratio of neighbours, taken to be a + b/k, tends to more than 1."""
    places = (len(terms) // 2, len(terms) - 1)
    if not all(terms[k - 2] for k in places):
        return False
    middle, last = (abs(terms[k] / terms[k - 2]) ** 0.5 for k in places)
    return bool(min(last, 2 * last - middle) > 1.01)


def _extrapolate(terms: list[Value], differences: int, degree: int) -> Value:
    """Levin and Sidi's d-transformation: the remainder is fitted as sum_j k^(j+1) D^j a_k P_j(1/k).

    The fit is linear, so eliminating one unknown at a time leaves the limit.
    """
    table = [terms]
    while len(table) < differences:
        table.append([b - a for a, b in pairwise(table[-1])])
    sums = list(accumulate(terms))
    rows = []
    for k in range(_START, _START + _STRIDE * (differences * degree + 1), _STRIDE):
        basis = [table[j][k] * mp.mpf(k) ** (j + 1 - i) for i in range(degree) for j in range(differences)]
        rows.append([*basis, mp.one, sums[k]])
    return _last_unknown(rows)


def _last_unknown(equations: list[list[Value]]) -> Value:
    """Gaussian elimination in whole numbers, which Python multiplies ten times faster than mpmath's."""
    if any(entry.imag for entry in equations[0]):
        raise Unknown
    shifts = [BITS - max(-(10**6), *map(mp.mag, column)) for column in zip(*equations, strict=True)]
    rows = [[int(mp.ldexp(a.real, shift)) for a, shift in zip(row, shifts, strict=True)] for row in equations]
    while len(rows) > 1:
        pivot = rows.pop(max(range(len(rows)), key=lambda i: abs(rows[i][0])))
        rows = [_eliminated(row, pivot) for row in rows]
    return mp.ldexp(mp.mpf(rows[0][1]) / rows[0][0], shifts[-2] - shifts[-1])


def _eliminated(row: list[int], pivot: list[int]) -> list[int]:
    ratio = (row[0] << BITS) // pivot[0]
    return [a - (ratio * b >> BITS) for a, b in zip(row[1:], pivot[1:], strict=True)]
