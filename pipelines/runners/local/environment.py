"""Our worker processes as an environment of FnApiRunner, watched so that no death goes unseen."""

import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing.connection import Connection, Pipe, wait
from types import SimpleNamespace
from typing import Any

import grpc
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.runners.portability.fn_api_runner import worker_handlers
from apache_beam.transforms.environments import Environment, python_sdk_capabilities

from pipelines.job.runner import failure
from pipelines.runners.local.processes import Workers, death

_URN = "varlik:env:local_process:v1"
_LOOPBACK = "127.0.0.1"
# The pipes of the workers that the runner has not yet asked for.
_IDLE: list[Connection] = []


class BeamOptions(PipelineOptions):
    """Beam asks for a view several times at every step, and each would parse the flags anew."""

    @cache  # noqa: B019 - a process has few of them
    def view_as(self, cls: Any) -> Any:  # type: ignore[override]
        return super().view_as(cls)


class ProcessEnvironment(Environment):
    def __init__(self) -> None:
        super().__init__(capabilities=python_sdk_capabilities())

    def to_runner_api_parameter(self, context: Any) -> tuple[str, None]:
        return _URN, None


@worker_handlers.WorkerHandler.register_environment(_URN, None)
class _Handler(worker_handlers.GrpcWorkerHandler):
    """Beam's own processes each import and load everything, and hang the job when one dies."""

    def __init__(self, payload: None, state: Any, provision_info: Any, server: Any) -> None:
        super().__init__(state, provision_info, server)

    def host_from_worker(self) -> str:
        return _LOOPBACK

    def start_worker(self) -> None:
        with suppress(OSError):  # `supervise` says why it has gone
            _IDLE.pop().send((self.control_address, self.worker_id))

    def stop_worker(self) -> None:
        """The runner ends the processes."""


def supervise(run: Callable[[], object], workers: Workers) -> None:
    """Calls `run`, a pipeline in ProcessEnvironment, until it ends or a worker fails or dies."""
    outcome, report = Pipe(duplex=False)

    def run_and_report() -> None:
        try:
            with _on_loopback():
                run()
            report.send(None)
        except Exception:
            report.send(traceback.format_exc())

    _IDLE[:] = workers
    # After a failure it waits for ever, so it must not hold up our exit.
    threading.Thread(target=run_and_report, daemon=True).start()
    first: Any = wait([outcome, *workers])[0]
    try:
        trace = first.recv()
    except (EOFError, OSError):
        workers[first].join()
        raise death(_ending(workers[first].exitcode)) from None
    if trace is not None:
        raise failure(trace)


def _ending(code: int) -> str:
    if code == -signal.SIGKILL:
        return "a worker was killed, perhaps for want of memory"
    if code < 0:
        return f"a worker died of {signal.Signals(-code).name}"
    return f"a worker died with exit code {code}"


@contextmanager
def _on_loopback() -> Iterator[None]:
    """The runner would listen on every interface, and it trusts whoever calls."""

    def server(*arguments: Any, **options: Any) -> Any:
        made = grpc.server(*arguments, **options)
        bind = made.add_insecure_port
        made.add_insecure_port = lambda _: bind(f"{_LOOPBACK}:0")
        return made

    worker_handlers.grpc = SimpleNamespace(server=server)
    try:
        yield
    finally:
        worker_handlers.grpc = grpc


def _skip_broken_calls(failed: Any, usual: Callable[[Any], object] = threading.excepthook) -> None:
    """The runner's threads print a traceback when a worker goes; `supervise` has said why."""
    if not isinstance(failed.exc_value, grpc.RpcError):
        usual(failed)


threading.excepthook = _skip_broken_calls
