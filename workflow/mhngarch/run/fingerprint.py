"""A hash of just the package code that a script runs, found by following its imports.

Comments, docstrings and layout do not count. A file beside a module counts if the module names
it, as the report names its template.
"""

import ast
import functools
import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from mhngarch.output.files import write_text

PACKAGE = Path(__file__).resolve().parents[1]


def _executed_nodes(tree: ast.AST) -> Iterator[ast.AST]:
    pending = [tree]
    while pending:
        node = pending.pop()
        if not (isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")):
            yield node
            pending += ast.iter_child_nodes(node)


def _describe(source: bytes, package: list[str]) -> dict[str, Any]:
    """A module's hash, the names that it imports, and strings that may be file names."""
    tree = ast.parse(source)
    imports, strings = set(), set()
    for node in _executed_nodes(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            if ast.get_docstring(node) is not None:
                del node.body[0]
        elif isinstance(node, ast.Import):
            imports |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            base += [node.module] if node.module else []
            imports |= {".".join([*base, alias.name]) for alias in node.names}
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            stem, _, suffix = node.value.rpartition(".")
            if stem.isidentifier() and suffix.isalnum():
                strings.add(node.value)
    digest = hashlib.sha256(ast.unparse(tree).encode()).hexdigest()
    return {"hash": digest, "imports": sorted(imports), "strings": sorted(strings)}


class Fingerprints:
    """The hashes of scripts' code, by which rules know when to run again.

    Parsing is the slow part, so `cache` keeps each file's description under its content hash.
    """

    def __init__(self, cache: Path, package: Path = PACKAGE) -> None:
        self.cache, self.package = cache, package
        try:
            self._stored = json.loads(cache.read_text())
        except (OSError, ValueError):
            self._stored = {}
        self._current: dict[str, Any] = {}
        self._nodes: dict[Path, tuple[str, list[Path]]] = {}
        self._module_files = functools.cache(self._find_module_files)
        self._parser = Path(__file__).read_bytes()

    def _find_module_files(self, name: str) -> list[Path]:
        """The files that importing a dotted name runs: each parent package, then the module."""
        parent = name.rpartition(".")[0]
        files = self._module_files(parent) if parent else []
        # Most names are functions of a module, and need no look at the disk.
        if name != self.package.name and not (files and files[-1].name == "__init__.py"):
            return files
        folder = self.package.parent.joinpath(*name.split("."))
        options = folder / "__init__.py", folder.with_suffix(".py")
        return files + [path for path in options if path.is_file()]

    def _node(self, path: Path) -> tuple[str, list[Path]]:
        if path not in self._nodes:
            source = path.read_bytes()
            if path.suffix != ".py":
                return hashlib.sha256(source).hexdigest(), []
            inside = path.is_relative_to(self.package)
            package = list(path.parent.relative_to(self.package.parent).parts) if inside else []
            key = hashlib.sha256(self._parser + repr(package).encode() + source).hexdigest()
            entry = self._current[key] = self._stored.get(key) or _describe(source, package)
            needs = [file for name in entry["imports"] for file in self._module_files(name)]
            beside = [path.parent / name for name in entry["strings"]]
            self._nodes[path] = entry["hash"], needs + [file for file in beside if file.is_file()]
        return self._nodes[path]

    def of(self, *roots: Path | str) -> str:
        """The hash of these script files or dotted names, and of all that they import."""
        pending = [
            file
            for root in roots
            for file in ([root] if isinstance(root, Path) else self._module_files(root))
        ]
        hashes: dict[Path, str] = {}
        while pending:
            path = pending.pop()
            if path not in hashes:
                try:
                    hashes[path], needs = self._node(path)
                except SyntaxError as error:
                    error.filename = str(path)
                    raise
                pending += needs
        return hashlib.sha256("".join(sorted(hashes.values())).encode()).hexdigest()[:16]

    def save(self) -> None:
        """Write the cache, if any file had to be parsed."""
        if self._current.keys() - self._stored.keys():
            write_text(self.cache, json.dumps(self._current))
