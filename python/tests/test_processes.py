"""Pickling, other processes, threads and Ctrl-C."""

import _thread
import multiprocessing
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import dask
import mcfrac
import pytest


def shard(index, count):
    return mcfrac.survey(vertices=3, labels=3, shard=(index, count))


def solve(algorithm):
    return algorithm.density(), algorithm.lyapunov(10**5)


def test_algorithms_and_results_pickle(brun):
    made = [
        brun,
        mcfrac.algorithm("selmer", 3, unfold=True),
        mcfrac.graph([(0, 0, 0), (0, 0, 1)], edge_order="from,to,label"),
    ]
    gauss = mcfrac.algorithm("gauss")
    made += [brun.density(), gauss.density(numerical=True), brun.ergodic(), gauss.statistics(), gauss.orbit((7, 3))]
    made += [brun.convergence(), gauss.domain(), gauss.labellings(), gauss.plot("density"), gauss.report()]
    copies = pickle.loads(pickle.dumps(made))
    assert list(map(repr, copies)) == list(map(repr, made))
    assert (copies[3](7, 5, 3, 2), copies[3].sympy()) == (made[3](7, 5, 3, 2), made[3].sympy())
    assert mcfrac.verify(copies[3].certificate).status == "verified" and copies[-2].svg == made[-2].svg


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_a_pool_spreads_a_survey(start, brun):
    whole, here = shard(1, 1).records, solve(brun)
    with multiprocessing.get_context(start).Pool(2) as pool:
        parts = pool.map_async(partial(shard, count=3), [1, 2, 3]).get(120)
        there = pool.apply_async(solve, [brun]).get(120)
    assert sorted((record for part in parts for record in part.records), key=lambda own: own["index"]) == whole
    assert list(map(repr, there)) == list(map(repr, here))


def test_dask_spreads_algorithms():
    algorithms = [mcfrac.algorithm("selmer", d) for d in (2, 3)]
    found = dask.compute(*map(dask.delayed(mcfrac.Algorithm.density), algorithms), scheduler="processes")
    assert [h.status for h in found] == ["proved", "proved"]


def test_a_call_with_no_end_frees_the_interpreter_and_hears_ctrl_c(brun):
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        brun.lyapunov(10**15)
    with ThreadPoolExecutor(3) as pool:
        assert len({repr(found) for found in pool.map(brun.lyapunov, [10**6] * 3)}) == 1


def small_graphs():
    """Most are settled within the try on the caller's thread, and some are handed on."""
    choose = random.Random(1)
    return [
        [(vertex, label, choose.randrange(size)) for vertex in range(size) for label in choose.sample(range(4), 2)]
        for size in (1, 2, 3, 5, 8) * 8
    ]


def densities(graphs):
    made = [mcfrac.graph([*edges, (-1, 0, 0), (-1, 3, 0)], edge_order="from,label,to") for edges in graphs]
    return [algorithm.density().json() for algorithm in made]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_small_graphs_get_the_same_answers_in_a_child(start):
    graphs = small_graphs()
    found = densities(graphs)
    assert {answer["status"] for answer in found} == {"proved", "unknown"}
    with multiprocessing.get_context(start).Pool(1) as pool:
        assert pool.apply_async(densities, [graphs]).get(120) == found


def test_the_try_on_the_callers_thread_keeps_to_the_timeout():
    farey = [(0, 0, 0), (0, 1, 0)]
    assert mcfrac.graph(farey).density(timeout=0).status == "unknown"
    with pytest.raises(mcfrac.DefinitionError):
        mcfrac.graph(farey).density(timeout=-1)


def test_a_copy_of_a_picture_refuses_what_the_picture_does(tmp_path):
    picture = mcfrac.graph([(v, label, (v + label) % 200) for v in range(200) for label in (0, 1)]).plot("graph")
    copy = pickle.loads(pickle.dumps(picture))
    with pytest.raises(mcfrac.DefinitionError, match="write it as DOT"):
        copy.save(tmp_path / "graph.svg")
    copy.save(tmp_path / "graph.dot")
    assert copy._repr_svg_() is None and "digraph" in (tmp_path / "graph.dot").read_text()
