import os
import sys

import pytest

from milp.worker import Worker, WorkerDied


def echo(messages):
    for message in messages:
        print("an engine's chatter", flush=True)
        if message == b"fail":
            raise ValueError("no good")
        # Standard input is at its end, and not the pipe on which a thread is waiting.
        yield message + sys.stdin.buffer.read() + os.read(0, 1)


def test_answers_come_in_order_and_a_failure_is_told():
    with Worker(echo) as worker:
        messages = [bytes(1_000_000), b"", b"last"]
        for message in [*messages, b"fail"]:
            worker.send(message)
        assert worker.receive(lambda: False) is None
        assert [worker.receive(lambda: True) for _ in messages] == messages
        with pytest.raises(WorkerDied, match=r"exit status 1.*ValueError: no good"):
            worker.receive(lambda: True)
    assert not worker.alive
