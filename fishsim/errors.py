"""The error that a user's mistake raises."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike


class FishsimError(ValueError):
    """A mistake in the input. Its message says where it is, its cause and the likely mend.

    Parameters
    ----------
    cause, mend
        A sentence each. These and the others are attributes too.
    file
        The file at fault, if any.
    place
        Its line or cell in words, such as "line 7" or "cell C4".
    key
        The path of a scenario's value, counted from the block that raises the error.

    Examples
    --------
    >>> import fishsim
    >>> try:
    ...     fishsim.load_scenario("good_vs_bad_year", {"stock.max_aeg": 12})
    ... except fishsim.FishsimError as error:
    ...     print(error.mend)  # doctest: +ELLIPSIS
    Did you mean 'max_age'?...
    """

    def __init__(
        self,
        cause: str,
        mend: str = "",
        *,
        file: str | PathLike[str] | None = None,
        place: str | None = None,
        key: tuple[str | int, ...] = (),
    ) -> None:
        super().__init__(cause)
        self.cause, self.mend, self.file, self.place, self.key = cause, mend, file, place, key

    def within(self, *key: str | int) -> "FishsimError":
        """Return this error as the block around it sees it."""
        return FishsimError(self.cause, self.mend, file=self.file, place=self.place, key=(*key, *self.key))

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        parts = (where, ".".join(map(str, self.key)), f"{self.cause} {self.mend}".strip())
        return ": ".join(part for part in parts if part)


@contextmanager
def inside(*key: str | int) -> Iterator[None]:
    """Put `key` before the key of any error raised in the block."""
    try:
        yield
    except FishsimError as error:
        raise error.within(*key) from None


def suggest(word: object, choices: Iterable[str]) -> str:
    """Return a sentence that names the choice nearest to `word`, or else all of them."""
    names = {name.lower(): name for name in choices}
    near = get_close_matches(str(word).lower(), names, n=1)
    if near:
        return f"Did you mean '{names[near[0]]}'?"
    return f"Choose from: {', '.join(names.values())}."
