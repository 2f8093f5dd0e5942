from support.price_files import walks  # noqa: F401
