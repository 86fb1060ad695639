"""The error for one bad value in a sample."""

from entrofit.runtime.errors import DataError


class EntryError(DataError):
    """One entry of an argument is bad. The parts are kept, so that a file reader can name its cell."""

    def __init__(self, argument: str, index: int, problem: str) -> None:
        super().__init__(argument, index, problem)
        self.argument = argument
        self.index = index
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.argument}[{self.index}] {self.problem}"
