"""What each job asks of a scheduler: about twice its measured needs, doubled on each retry."""

from collections.abc import Callable
from math import ceil
from typing import Any

Request = dict[str, Callable[..., int]]
Need = float | Callable[[Any], float]

# Python with the package imported.
_BASE_MB, _BASE_SECONDS = 200, 10


def request(megabytes: Need, seconds: Need) -> Request:
    """The `resources` of a rule, from measured needs: numbers, or functions of the wildcards."""

    def asked(need: Need, base: float, unit: float) -> Callable[..., int]:
        def resource(wildcards: Any, attempt: int) -> int:
            return ceil(2**attempt * (base + (need(wildcards) if callable(need) else need)) / unit)

        return resource

    return {"mem_mb": asked(megabytes, _BASE_MB, 1), "runtime": asked(seconds, _BASE_SECONDS, 60)}
