import bz2
import gzip
import lzma

import pytest

from fishsim.data.assessments.native.packed import unpacked
from fishsim.errors import FishsimError

TEXT = b"".join(b"%d fish\n" % count for count in range(500))
PACKERS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.fixture
def unpack(tmp_path):
    def read(content, limit=1_000_000):
        (tmp_path / "file").write_bytes(content)
        return unpacked(tmp_path / "file", limit)

    return read


@pytest.mark.parametrize("pack", [bytes, *PACKERS])
def test_compression_is_told_by_the_content(unpack, pack):
    assert unpack(pack(TEXT), limit=len(TEXT)) == TEXT
    assert unpack(gzip.compress(pack(TEXT))) == TEXT
    assert unpack(pack(TEXT[:99]) + pack(TEXT[99:])) == TEXT


@pytest.mark.parametrize("pack", PACKERS)
def test_the_limit_holds_after_unpacking(unpack, pack):
    with pytest.raises(FishsimError, match="Unpacked, the file is larger than 1 MB"):
        unpack(pack(bytes(1_000_001)))


@pytest.mark.parametrize("pack", PACKERS)
def test_a_damaged_file_is_refused(unpack, pack):
    whole = pack(TEXT)
    for content in (whole[:-5], whole[:100] + bytes(20) + whole[120:]):
        with pytest.raises(FishsimError, match="damaged or cut short"):
            unpack(content)


def test_other_compression_is_refused(unpack):
    for content in (b"\x28\xb5\x2f\xfd" + TEXT, gzip.compress(gzip.compress(gzip.compress(TEXT)))):
        with pytest.raises(FishsimError, match="zstd, or more than twice"):
            unpack(content)
