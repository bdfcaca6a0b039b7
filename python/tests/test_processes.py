"""Pickling, other processes, threads and Ctrl-C."""

import _thread
import multiprocessing
import pickle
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
