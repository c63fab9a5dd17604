def pytest_configure(config):
    config.addinivalue_line("markers", "own_search: a long test of our own search, left out on the oldest versions")
