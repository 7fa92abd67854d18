import multiprocessing
import threading
import time

import pytest
from builders import example

import jettyfem as jf
from jettyfem.core.threads import are_all_busy, in_background, in_order, share_out


def test_chunks_come_in_order_and_share_their_parts():
    def chunk(number):
        done = []
        share_out(lambda x: (time.sleep(0.001 * (x % 3)), done.append(x)), range(number), 3)
        return sorted(done)

    assert list(in_order(chunk, range(12), 3)) == [list(range(x)) for x in range(12)]


def test_an_error_in_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        list(in_order(lambda i: share_out(lambda x: 1 / (x - i - 6), range(9), 2), range(4), 2))


def test_chunks_that_nobody_wants_stop_between_their_parts():
    done, begun = [], threading.Event()

    def part(x):
        begun.set()
        time.sleep(0.002)
        done.append(x)

    chunks = in_order(
        lambda i: share_out(part, range(10_000), 2) if i else begun.wait(), range(9), 2
    )
    assert next(chunks)
    chunks.close()
    assert len(done) < 10_000


def test_work_goes_on_meanwhile_and_stops_when_nobody_waits_for_it():
    done, begun = [], threading.Event()

    def part(x):
        begun.set()
        time.sleep(0.002)
        done.append(x)

    with in_background(lambda: share_out(part, range(10_000), 2), 2):
        assert begun.wait(20.0)
        assert are_all_busy(1)
    assert len(done) < 10_000
    assert not are_all_busy(1)
    with in_background(lambda: 1 / 0, 2) as result, pytest.raises(ZeroDivisionError):
        result()


def test_a_function_of_the_users_is_called_from_one_thread():
    seen = set()
    problem = jf.Problem(
        lambda x: seen.add(threading.get_ident()) or 2.0 - x,
        parameters={"x": {"distribution": "normal", "mean": 0, "std": 1}},
    )
    problem.solve("mc", workers=4, seed=1)
    assert seen == {threading.get_ident()}


@pytest.mark.parametrize("method", ["mc", "sobol", "importance", "subset"])
def test_workers_change_no_result(method):
    problem, count = example("dolphin").problem("push"), 17_000 if method == "mc" else 2400
    one, three = (problem.solve(method, samples=count, seed=1, workers=x) for x in (1, 3))
    assert one.to_dict() == three.to_dict()


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork")
def test_a_forked_process_gets_threads_of_its_own():
    def run():
        assert list(in_order(abs, range(5), 2)) == list(range(5))

    run()
    (child := multiprocessing.get_context("fork").Process(target=run, daemon=True)).start()
    child.join(20.0)
    assert child.exitcode == 0
