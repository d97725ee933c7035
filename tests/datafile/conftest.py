import pytest

from simstudy.datafile import read_column


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file and read a column from it."""

    def write_and_read(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_column(str(path), **options)

    return write_and_read
