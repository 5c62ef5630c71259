import pytest

from gridmaint.files.reader import delimited


@pytest.fixture(params=["python", "arrow"])
def either_splitter(request, monkeypatch):
    """A large CSV must be read just as a small one is."""
    if request.param == "arrow":
        monkeypatch.setattr(delimited, "LARGE_BYTES", 0)
