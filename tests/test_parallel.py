import threading

import pytest

from seedalign.parallel import map_threads


def test_a_failure_ends_the_work_of_other_threads_and_is_the_one_reported():
    started = threading.Event()

    def work(number):
        if number == 1:
            started.wait()
            raise ValueError("the cause")
        while True:
            map_threads(lambda _: started.set(), [None], 1)

    with pytest.raises(ValueError, match="the cause"):
        map_threads(work, [0, 1], 2)


@pytest.mark.parametrize("threads", [1, 3, 50])
def test_results_come_in_the_order_of_the_tasks(threads):
    assert map_threads(str, range(200), threads) == [str(number) for number in range(200)]


def test_a_failure_cancels_the_running_tasks_and_starts_no_more():
    stop, started = threading.Event(), []

    def work(number):
        started.append(number)
        if number == 1:
            raise ValueError("the cause")
        assert stop.wait(60)

    with pytest.raises(ValueError, match="the cause"):
        map_threads(work, range(100), 2, stop.set)
    assert set(started) <= {0, 1}
