from collections.abc import Iterator

from glueball._analysis.ratios import Replicas


def tail_warnings(replicas: Replicas) -> Iterator[str]:
    yield from ()
