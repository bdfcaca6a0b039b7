"""Runs badic and slabbe for `cargo xtask compare`.

Reads one JSON request from standard input, and prints one JSON answer as the last line.
"""

import importlib
import importlib.util
import json
import sys
import time
import types
from typing import Any

Json = dict[str, Any]


def load_sage() -> None:
    """The peers need these parts of Sage to be imported first."""
    for part in ("symbolics", "polyhedra", "graphs", "combinat"):
        importlib.import_module(f"sage.all__sagemath_{part}")


def load_slabbe() -> Any:
    """Skips slabbe's `__init__`, which wants all of Sage."""
    found = importlib.util.find_spec("slabbe")
    if found is None or found.submodule_search_locations is None:
        sys.exit("slabbe is not installed")
    package = types.ModuleType("slabbe")
    package.__path__ = list(found.submodule_search_locations)
    sys.modules["slabbe"] = package
    return importlib.import_module("slabbe.mult_cont_frac_pyx")


def value(expression: Any, point: list[int]) -> float:
    """An expression in x0, x1, ... at a point."""
    return float(expression.subs(**{f"x{i}": x for i, x in enumerate(point)}))


def contains(cone: Any, point: list[int]) -> bool:
    """Whether the point is in the cone of a matrix's columns."""
    return all(sum(a * x for a, x in zip(row, point)) > 0 for row in cone.inverse())


def density(badic: Any, case: Json) -> Json:
    """The time for a graph, or for Brun's map, and the density at each vertex and point."""
    start = time.perf_counter()
    if case["edges"] is None:
        pieces = badic.dag.Brun(len(case["points"][0])).invariant_density()[0]
        seconds = time.perf_counter() - start
        values = [
            sum(value(term, point) for cone, term in pieces if contains(cone, point))
            for point in case["points"]
        ]
        return {"seconds": seconds, "values": [[None, values]]}
    edges = [tuple(edge) for edge in case["edges"]]
    graph = badic.DetAutomaton(edges, i=0, avoidDiGraph=True)
    terms = graph.invariant_density()
    seconds = time.perf_counter() - start
    at_vertices = [
        [str(vertex), [value(term, point) for point in case["points"]]]
        for vertex, term in zip(graph.states, terms)
    ]
    return {"seconds": seconds, "values": at_vertices}


def median_density(badic: Any, case: Json) -> Json:
    """The middle one of three runs of a graph; the map takes too long to repeat."""
    runs = [density(badic, case) for _ in range(1 if case["edges"] is None else 3)]
    return sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2]


def exponents(slabbe: Any, case: Json) -> Json:
    """The time of a step, and the first two exponents."""
    algorithm = getattr(slabbe, case["class"])(case["coordinates"])
    start = time.perf_counter()
    found = algorithm.lyapunov_exponents(n_iterations=case["steps"])
    seconds = time.perf_counter() - start
    return {"seconds": seconds / case["steps"], "exponents": list(found[:2])}


def main() -> None:
    """Answers the request."""
    request: Json = json.load(sys.stdin)
    load_sage()
    badic, slabbe = importlib.import_module("badic"), load_slabbe()
    # The first call loads Maxima, and is not timed.
    density(badic, request["densities"][0])
    answer = {
        "densities": [median_density(badic, case) for case in request["densities"]],
        "exponents": [exponents(slabbe, case) for case in request["exponents"]],
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
