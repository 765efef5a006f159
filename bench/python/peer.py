"""Runs and times the jobs of jobs.py. Each line of input is a JSON call of a Peer method."""

import json
import sys
import time
from typing import Any, Callable

import packages
from jobs import JOBS


class Peer:
    def __init__(self) -> None:
        self.jobs: dict[int, Callable[[], Any]] = {}

    def open(self, job: int, name: str, path: str, shape: list[int], dtype: str, options: dict) -> None:
        image = packages.need("numpy").fromfile(path, dtype).reshape(shape)
        self.jobs[job] = JOBS[name](image, **options)

    def run(self, job: int) -> float:
        work = self.jobs[job]
        start = time.perf_counter()
        work()
        return (time.perf_counter() - start) * 1000

    def save(self, job: int, path: str) -> str:
        result = self.jobs[job]()
        if hasattr(result, "convert"):  # A Pillow picture.
            result = packages.need("numpy").asarray(result.convert("L"))
        result.tofile(path)
        return result.dtype.name

    def close(self, job: int) -> None:
        del self.jobs[job]

    def versions(self) -> list[str]:
        return packages.versions()


def main() -> None:
    packages.threads = int(sys.argv[1])
    peer = Peer()
    for line in sys.stdin:
        call = json.loads(line)
        try:
            reply = {"answer": getattr(peer, call["method"])(**call["parameters"])}
        except packages.Missing as error:
            reply = {"missing": str(error)}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
