from support.price_files import cells, read, walks  # noqa: F401
