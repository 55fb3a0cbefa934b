from typing import Any

from ._console import Console
from ._job import Job

version: str
default_max_n: int

class InputError(ValueError): ...
class Numbers: ...

def is_busy() -> bool: ...
def sweep(
    job: Job,
    result: bytes,
    is_kept: bool,
    fresh: bool,
    extend: bool,
    reuse: list[bytes],
    console: Console | None,
    /,
) -> int: ...
def tune(
    job: Job,
    error: float,
    max_cond: float | None,
    max_oscillation: float | None,
    max_n: int,
    console: Console | None,
    /,
) -> tuple[str, bool]: ...
def fault_of_result(result: bytes, /) -> bytes: ...
def solve(job: Job, /) -> dict[str, Any]: ...
def field(toml: str, points: bytes, /) -> tuple[str, Numbers]: ...
def collocation_points(toml: str, /) -> Numbers: ...
def matrix(toml: str, /) -> Numbers: ...
def rhs(toml: str, /) -> Numbers: ...
