import io
import json
import re

import pytest

from entrofit.readers import read_sample
from entrofit.runtime.errors import DataError

_KEYWORD = r'(\w+)=("(?:[^"\\]|\\.)*")'


def _read(content, **options):
    return read_sample(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


@pytest.fixture
def read():
    """Reads text or bytes as a file."""
    return _read


@pytest.fixture
def cures():
    """Checks that a reading is refused, and gives the options of each cure in the message."""

    def cures(content, cause, **options):
        with pytest.raises(DataError, match=cause) as refusal:
            _read(content, **options)
        offers = re.finditer(rf" \((?:{_KEYWORD}(?:, )?)+\)", str(refusal.value))
        return [{name: json.loads(value) for name, value in re.findall(_KEYWORD, o[0])} for o in offers]

    return cures
