from support.price_files import candles, cells, read, walks  # noqa: F401
