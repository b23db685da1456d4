"""Running tasks on a Dask cluster."""

import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from gafade.errors import InputError
from gafade.storage.build import build_name
from gafade.workers.local import Result, WorkerLost, Workers

_CONNECT_S = 15
_WAIT_FOR_WORKERS_S = 60
_POLL_S = 0.1


class Cluster(Workers):
    """A Dask cluster whose workers have the same gafade. What the tasks share goes to each of them once.

    Everything travels as bytes, which a worker opens only after it has checked its gafade. The scheduler needs none.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('`scheduler` needs the cluster extra: pip install ".[cluster]" in a checkout.') from None
        self._address, self._call = address, _checked_call(build_name())
        self._sent: Any = None
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"`scheduler={address!r}`: no Dask scheduler answers there ({error}).") from error
        try:
            self._wait_for_workers()
            for worker, reply in self._client.run(self._call, on_error="ignore").items():
                self._require_same_build(reply[0], f"the worker {worker}")
        except BaseException:
            self._client.close()
            raise

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def warm_up(self, first: object, others: object) -> None:
        """A cluster is running already."""

    def run(self, function: Callable[..., Result], shared: Any, calls: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
        from distributed import KilledWorker

        try:
            self._wait_for_workers()
            if self._sent is None:
                self._sent = self._client.scatter([pickle.dumps(shared)], broadcast=True, hash=False)[0]
            packed = [pickle.dumps((function, call)) for call in calls]
            pending = {self._client.submit(self._call, self._sent, call, pure=False) for call in packed}
            while pending:
                time.sleep(_POLL_S)
                if not (done := {future for future in pending if future.done()}):
                    self._wait_for_workers()  # Without any, Dask itself would wait for ever.
                pending -= done
                for future in done:
                    build, result = future.result()
                    self._require_same_build(build, "a worker that joined later")
                    yield pickle.loads(result)
        except (KilledWorker, CancelledError, OSError) as error:
            self._sent = None  # The last copy may have gone with the worker.
            raise WorkerLost(str(error)) from error

    def _wait_for_workers(self) -> None:
        deadline = time.monotonic() + _WAIT_FOR_WORKERS_S
        while not (threads := self._threads()):
            if time.monotonic() > deadline:
                raise InputError(
                    f"`scheduler={self._address!r}`: the cluster has no workers. Start some with dask worker. "
                    "`resume=True` continues a run that had begun."
                )
            time.sleep(_POLL_S)
        self.count = threads

    def _threads(self) -> int:
        try:
            if self._client.status == "running":
                return sum(self._client.nthreads().values())
        except OSError:
            pass
        raise InputError(
            f"`scheduler={self._address!r}`: the scheduler has stopped answering. `resume=True` continues the run."
        )

    def _require_same_build(self, build: str | None, worker: str) -> None:
        if build != build_name():
            raise InputError(
                f"`scheduler={self._address!r}`: {worker} has {f'gafade {build}' if build else 'no gafade'}, and this "
                f"is gafade {build_name()}. Install the same version on every worker, and restart them."
            )


def _checked_call(wanted: str) -> Callable[..., tuple[str | None, bytes]]:
    """A function that gives a worker's build and, if that is the wanted one, the result of a pickled call.

    It is nested so that Dask sends its code, which then runs on a worker with any gafade or none.
    """

    def gafade_task(shared: bytes = b"", call: bytes = b"") -> tuple[str | None, bytes]:
        from importlib import import_module
        from importlib.util import find_spec

        if not find_spec("gafade"):
            return None, b""
        if not find_spec("gafade.storage.build"):
            return "0.1.0", b""  # The only release without that module.
        if (build := import_module("gafade.storage.build").build_name()) != wanted or not call:
            return build, b""
        function, arguments = pickle.loads(call)
        return build, pickle.dumps(function(pickle.loads(shared), *arguments))

    return gafade_task
