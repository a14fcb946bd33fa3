import pytest

from fcoj_model.example.files import write_example


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """Shared: copy it before changing it."""
    folder = tmp_path_factory.mktemp("example")
    write_example(folder)
    return folder


@pytest.fixture(scope="session")
def network(tmp_path_factory):
    """The same with sites."""
    folder = tmp_path_factory.mktemp("network")
    write_example(folder, with_sites=True)
    return folder
