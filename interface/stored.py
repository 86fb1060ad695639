"""How results are pickled: under their public names, as plain values with a format number.

So a pickle names no file of this package and no private attribute, and either may change.
"""

from typing import Any, TypeVar

from entrofit.runtime.errors import EntrofitError

PICKLE_FORMAT = 1

Class = TypeVar("Class", bound=type)
Fields = dict[str, Any]


def public(kind: Class, home: str = "entrofit") -> Class:
    """Gives a class the name by which users know it, in pickles, tracebacks and help."""
    kind.__module__ = home
    return kind


class Stored:
    """By default the fields are the attributes, which must then all be public."""

    __slots__ = ()

    def _store(self) -> Fields:
        return dict(vars(self))

    def _restore(self, fields: Fields) -> None:
        vars(self).update(fields)

    def __getstate__(self) -> Fields:
        return {"format": PICKLE_FORMAT, **self._store()}

    def __setstate__(self, state: Fields) -> None:
        fields = dict(state)
        if (found := fields.pop("format", PICKLE_FORMAT)) > PICKLE_FORMAT:
            raise EntrofitError(
                f"This {type(self).__name__} was pickled in format {found}, and this release reads up to "
                f"format {PICKLE_FORMAT}. Upgrade entrofit."
            )
        self._restore(fields)
