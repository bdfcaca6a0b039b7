"""What users already hold, as the text of a definition. Other packages' objects are known by their methods."""

import contextlib
import operator
import re
import warnings
from collections.abc import Mapping
from itertools import chain
from typing import Any

from . import _sage
from ._errors import DefinitionError
from ._listing import Listing
from ._numbers import LARGEST, exact, in_order, listed

Matrix = list[list[int]]
Branch = tuple[list[str], list[list[str]]]
# The rows of a matrix, and the rays of the cone on which its inverse applies.
Piece = tuple[Matrix, Matrix]
LABEL_LAST = "from,to,label"


def vertex_name(vertex: Any) -> str:
    return vertex if isinstance(vertex, str) else str(vertex)


def _quoted(word: Any) -> str:
    return '"' + vertex_name(word).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _is_matrix(label: Any) -> bool:
    return hasattr(label, "nrows") or len(getattr(label, "shape", ())) == 2 or isinstance(label, list)


def _is_piece(label: Any) -> bool:
    return isinstance(label, tuple) and len(label) == 2 and all(map(_is_matrix, label))


def matrix(given: Any) -> Matrix:
    """The rows of a matrix of lists, NumPy, SymPy or Sage."""
    if hasattr(given, "nrows") and hasattr(given, "list"):
        flat, width = given.list(), given.ncols()
        given = [flat[start : start + width] for start in range(0, len(flat), width or 1)]
    members = in_order(given.tolist() if hasattr(given, "tolist") else given, "a matrix")
    rows = [row if type(row) is list else in_order(row, "a row of a matrix") for row in members]
    with contextlib.suppress(TypeError):
        if whole := [list(map(operator.index, row)) for row in rows]:
            return [[entry if abs(entry) < LARGEST else exact(entry).numerator for entry in row] for row in whole]
    entries = [[exact(entry) for entry in row] for row in rows]
    if not entries or any(entry.denominator != 1 for row in entries for entry in row):
        raise DefinitionError(f"a matrix has rows of integers, not {given!r:.80}")
    return [[entry.numerator for entry in row] for row in entries]


def _columns(rows: Matrix) -> Matrix:
    return [list(column) for column in zip(*rows, strict=False)]


def _cone(given: Any) -> Matrix:
    """The matrix whose columns are the rays."""
    rays = _sage.rays(given)
    return matrix(given) if rays is None else _columns(matrix(rays))


def _image(step: Matrix, cone: Matrix) -> Matrix:
    return [[sum(map(operator.mul, row, ray)) for row in step] for ray in _columns(cone)]


def _on_cone(steps: list[Matrix], cone: Matrix) -> Listing:
    return Listing("matrix", [f"(0, {step}, 0)" for step in steps], f"Matrices(cones: [(0, {cone})], edges: [", "])")


def _keeps(steps: list[Matrix], cone: Matrix) -> bool:
    try:
        _on_cone(steps, cone).read("matrices")
    except DefinitionError:
        return False
    return True


def loops(given: Any, cone: Any) -> Listing | list[Piece]:
    """A list or a dict of matrices, or a cocycle whose matrices each come with the cone that they map onto."""
    is_cocycle = hasattr(given, "gens") and hasattr(given, "cone_dict")
    if is_cocycle and cone is not None:
        given = given.gens()
    elif is_cocycle:
        steps = [(matrix(step), matrix(given.cone(letter))) for letter, step in given.gens().items()]
        if any(sorted(_columns(own)) != sorted(_columns(steps[0][1])) for _, own in steps):
            return [(step, _image(step, own)) for step, own in steps]
        given, cone = [step for step, _ in steps], steps[0][1]
        # slabbe 0.8.0 gives Sorted_Brun the cone of the opposite order.
        if not _keeps(given, cone) and _keeps(given, cone[::-1]):
            warnings.warn("the cocycle's matrices keep its cone only with the coordinates reversed", stacklevel=3)
            cone = cone[::-1]
    members = [matrix(own) for own in listed(given.values() if isinstance(given, Mapping) else given, "matrices")]
    if not members:
        raise DefinitionError("there are no matrices")
    if cone is None:
        return Listing("matrix", list(map(str, members)))
    return _on_cone(members, _cone(cone))


def _foreign_edges(given: Any) -> tuple[list[Any], list[Any]] | None:
    """The vertices and the edges (from, to, label) of another package's graph."""
    if hasattr(given, "alphabet") and hasattr(given, "states"):
        edges, alphabet = list(given.edges()), list(given.alphabet)
        if not any(_is_matrix(letter) or isinstance(letter, tuple) for letter in alphabet):
            edges = [(source, target, alphabet.index(letter)) for source, target, letter in edges]
        return list(given.states), edges
    if not hasattr(given, "is_directed"):
        return ([], list(given)) if type(given).__name__ == "EdgesView" else None
    if not given.is_directed():
        raise DefinitionError("the graph is not directed")
    if hasattr(given, "edge_iterator"):
        return list(given), list(given.edge_iterator())
    keyed = (
        given.edges(keys=True, data=True)
        if given.is_multigraph()
        else ((a, b, None, data) for a, b, data in given.edges(data=True))
    )
    edges = [(a, b, data.get("matrix", data.get("label", key if not data else None))) for a, b, key, data in keyed]
    # Keys that networkx chose by itself all start at 0, and name no coordinate.
    if not any(data for _, _, data in given.edges(data=True)) and len({(a, key) for a, _, key in edges}) < len(edges):
        raise DefinitionError("give each edge its losing label, as label=...")
    return list(given), edges


def _only_order(asked: str | None, known: str) -> str:
    if asked is not None and asked.replace(" ", "") != known:
        raise DefinitionError(f"these edges are in the order {known!r}, and not {asked!r}: leave out edge_order")
    return known


def edges(given: Any, order: str | None) -> tuple[Listing | list[Piece], str | None]:
    """A graph as a definition, with the order of its edges where that is known."""
    vertices, found = _foreign_edges(given) or (None, listed(given, "a graph or a list of edges"))
    if vertices is not None:
        order = _only_order(order, LABEL_LAST)
    triples = [edge if type(edge) is tuple else tuple(in_order(edge, "an edge")) for edge in found]
    if not triples:
        raise DefinitionError("the graph has no edges")
    kinds = set(map(type, chain.from_iterable(triples)))
    if type(None) in kinds or set(map(len, triples)) != {3}:
        bad = next(edge for edge in triples if len(edge) != 3 or any(part is None for part in edge))
        raise DefinitionError(f"an edge is (from, label, to), not {bad!r:.80}")
    _check_names(vertices or [source for source, _, _ in triples])
    if kinds == {int}:
        return Listing("edge", list(map(str, triples))), order
    label = triples[0][2]
    if _is_piece(label) or _is_matrix(label) or _is_matrix(triples[0][1]):
        _only_order(order, "from,label,to" if _is_matrix(triples[0][1]) else LABEL_LAST)
    if _is_piece(label):
        return _pieces(triples), None
    if _is_matrix(label) or _is_matrix(triples[0][1]):
        ordered = [(a, c, b) for a, b, c in triples] if _is_matrix(label) else triples
        members = [f"({_quoted(a)}, {matrix(step)}, {_quoted(b)})" for a, step, b in ordered]
        return Listing("edge", members, "Matrices(edges: [", "])"), None
    return Listing("edge", [f"({_quoted(a)}, {_quoted(b)}, {_quoted(c)})" for a, b, c in triples]), order


def _check_names(vertices: list[Any]) -> None:
    named: dict[str, Any] = {}
    for vertex in vertices:
        first = named.setdefault(vertex_name(vertex), vertex)
        equal: Any = first is vertex or first == vertex
        # NumPy compares arrays entry by entry.
        if not (equal.all() if hasattr(equal, "all") else equal):
            raise DefinitionError(f"the vertices {first!r:.40} and {vertex!r:.40} print alike, so they would be one")


def _pieces(triples: list[tuple[Any, ...]]) -> list[Piece]:
    """Loops whose labels are badic's pairs of a matrix and its domain."""
    if len({vertex_name(end) for edge in triples for end in edge[:2]}) > 1:
        raise DefinitionError("matrices with domains are read on one state: use general_algo_to_matrices() first")
    for index, (_, _, label) in enumerate(triples):
        if not _is_piece(label):
            raise DefinitionError(f"edge {index}: expected a matrix with its domain, as on edge 0, not {label!r:.60}")
    return [(matrix(step), _columns(matrix(domain))) for _, _, (step, domain) in triples]


def _lines(given: Any) -> list[str]:
    parts = [] if given is None else [given] if isinstance(given, str) else listed(given, "lines of a rule")
    if not all(isinstance(part, str) for part in parts):
        raise DefinitionError(f"the lines of a rule are strings, not {given!r:.80}")
    return [line for part in parts for line in re.split(r"[;\n]", part) if line.strip()]


def branches(given: Any) -> list[Branch]:
    """One branch as its assignments, or several as (when, then) or (when, then, later stage, ...)."""
    members = [given] if isinstance(given, str) else in_order(given, "a rule")
    if all(isinstance(member, str) for member in members):
        return [([], [_lines(members)])]
    parts = [
        [None, member] if isinstance(member, str) else in_order(member, "a branch (when, then)") for member in members
    ]
    if any(len(own) < 2 for own in parts):
        raise DefinitionError("a branch is (when, then); when may be None")
    return [(_lines(own[0]), [_lines(stage) for stage in own[1:]]) for own in parts]


def unused(subject: str, **is_given: bool) -> None:
    """Arguments that cannot make the answer wrong, and that earlier releases let pass, are pointed out."""
    for name in filter(is_given.__getitem__, is_given):
        warnings.warn(f"{subject} has no use for the argument {name}", stacklevel=3)
