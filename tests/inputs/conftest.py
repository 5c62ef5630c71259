import pytest


@pytest.fixture
def assets(tmp_path):
    def write(text):
        (tmp_path / "assets.csv").write_text(text)
        return str(tmp_path / "assets.csv")

    return write
