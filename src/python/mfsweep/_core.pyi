from typing import Any

from ._console import Console
from ._job import Job

version: str
default_max_n: int
default_eigenvalue_error: float

class InputError(ValueError): ...
class Numbers: ...
class KeptAnswer: ...

class KeptCell:
    def __init__(self, toml: str, /) -> None: ...
    @property
    def solves(self) -> int: ...

class KeptModes:
    def values(self, points: bytes, /) -> Numbers: ...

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
    errors: list[float],
    field_errors: list[float],
    max_cond: float | None,
    max_oscillation: float | None,
    max_n: int,
    console: Console | None,
    /,
) -> tuple[str, bool]: ...
def best(
    result: bytes,
    errors: list[float],
    field_errors: list[float],
    max_cond: float | None,
    max_oscillation: float | None,
    unvouched: bool,
    select: list[str],
    console: Console | None,
    /,
) -> str: ...
def datasets_for_best(toml: str, /) -> list[tuple[str, list[str]]]: ...
def eigenvalues(
    job: Job, first: float, last: float, error: float, console: Console | None, /
) -> tuple[str, list[KeptModes], list[str]]: ...
def fault_of_result(result: bytes, /) -> bytes: ...
def solve(job: Job, error: float | None, /) -> dict[str, Any]: ...
def field(
    cell: KeptCell | KeptAnswer, points: bytes, /
) -> tuple[str, Numbers, list[tuple[str, str]]]: ...
def reference(cell: KeptCell, points: bytes, /) -> Numbers: ...
def depths(toml: str, /) -> tuple[float, float, float]: ...
def collocation_points(toml: str, /) -> Numbers: ...
def matrix(toml: str, /) -> Numbers: ...
def rhs(toml: str, /) -> Numbers: ...
