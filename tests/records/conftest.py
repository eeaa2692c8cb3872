import pytest


@pytest.fixture
def saved(tmp_path):
    """Writes a text under tmp_path, and returns its path."""

    def save(text, name="motion.dat", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    return save
