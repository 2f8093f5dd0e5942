"""Every released name still imports, and still takes the arguments that it took."""

import functools
import importlib
import inspect
from pathlib import Path

import pytest

from mhngarch import InputError
from mhngarch.compat.moved import MOVED
from support import ROOT


def released():
    """The module, the name ("" for the module itself) and the arguments, if it is callable."""
    module = ""
    lists = Path(__file__).parent.rglob("names.txt")
    for line in "".join(path.read_text() for path in lists).splitlines():
        if not line.startswith(" "):
            module, line = line, ""
        name, bracket, arguments = line.strip().removesuffix(")").partition("(")
        yield module, name, arguments.replace(",", " ").split() if bracket else None


def find(module, name):
    if not name and "." in module:
        exec("from {} import {}".format(*module.rsplit(".", 1)), {})
    parts = name.split(".") if name else []
    return functools.reduce(getattr, parts, importlib.import_module(module))


def call_as_released(function, arguments):
    """Raises TypeError unless every way of passing `arguments` still means the same."""
    signature = inspect.signature(function)
    names = [argument.rstrip("=") for argument in arguments if argument[0] not in "*/"]
    stars = [i for i, argument in enumerate(arguments) if argument[0] == "*"]
    positional = [a.rstrip("=") for a in arguments[: min(stars, default=None)] if a != "/"]
    unnamed = arguments.index("/") if "/" in arguments else int(names[:1] == ["self"])

    in_order = signature.bind(*positional, **{name: name for name in names[len(positional) :]})
    for name in names[unnamed:]:
        if name in signature.parameters and in_order.arguments.get(name) != name:
            raise TypeError(f"{name!r} has changed its position")
    for given in (names[unnamed:], [name for name in names[unnamed:] if name in arguments]):
        signature.bind(*names[:unnamed], **dict.fromkeys(given))
    if any(arguments[i][1:2].isalpha() for i in stars):
        signature.bind_partial(*range(len(positional) + 5))


def test_every_released_name_imports_and_takes_its_arguments():
    broken, names = [], list(released())
    for module, name, arguments in names:
        try:
            found = find(module, name)
            if arguments is not None:
                call_as_released(found, arguments)
        except (ImportError, AttributeError, TypeError) as error:
            broken.append(f"{module}:{name}({', '.join(arguments or [])}): {error}")
    assert len(names) > 2000
    if broken:
        pytest.fail("\n".join(["See compat/moved.py.", *broken]), pytrace=False)


@pytest.mark.parametrize(
    "changed",
    [
        lambda b, a=0, *, c=0: 0,
        lambda a, new=0, b=0, *, c=0: 0,
        lambda a, renamed=0, *, c=0: 0,
        lambda a, b, *, c=0: 0,
        lambda a, *, b=0, c=0: 0,
        lambda a, b=0: 0,
        lambda a, b=0, *, c=0, required: 0,
    ],
)
def test_a_changed_signature_is_noticed(changed):
    call_as_released(lambda a, b=0, c=0, new=0: 0, ["a", "b=", "*", "c="])
    with pytest.raises(TypeError):
        call_as_released(changed, ["a", "b=", "*", "c="])


def test_an_old_path_is_the_module_itself_and_hides_no_file():
    for old, new in MOVED.items():
        module, _, name = old.partition(":")
        new, _, renamed = new.partition(":")
        found, current = (importlib.import_module(f"mhngarch.{m}") for m in (module, new))
        if name:
            assert name not in vars(found), old
            assert getattr(found, name) is getattr(current, renamed or name)
            assert not hasattr(found, "never_released")
        else:
            assert found is current and current.__spec__.name == f"mhngarch.{new}"
            assert not list((ROOT / "workflow/mhngarch").glob(f"{old.replace('.', '/')}.py"))


def test_given_book_takes_weights_or_positions_and_not_both():
    given_book = find("mhngarch.api.book", "given_book")
    assert given_book(None, {"A": 500}) == ("positions", {"A": 500.0})
    for amounts in (None, {"A": 1}):
        with pytest.raises(InputError, match="either"):
            given_book(amounts, amounts)
