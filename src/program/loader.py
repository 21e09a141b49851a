"""Loads a user's solver or objective, and speaks Nadir's protocol for it. See docs/programs.md."""

from __future__ import annotations

import ast
import faulthandler
import functools
import importlib.machinery
import importlib.util
import json
import os
import platform
import struct
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from importlib.util import find_spec
from time import perf_counter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np  # It is imported at the first LOAD, which can say that it is missing.
    from numpy.typing import NDArray

    Vector = NDArray[Any]

HEADER = struct.Struct("<4sIIf")
NO_POINT = object()
ONE_PROCESS = "A problem cannot be used by another process. Threads may share it."
STANDARD_LIBRARY = os.path.dirname(os.__file__), os.path.join(sys.base_prefix, "DLLs")
EXTENSION_SUFFIXES = tuple(importlib.machinery.EXTENSION_SUFFIXES)
GET_CODE = importlib.machinery.SourceFileLoader.get_code
# The user's modules are read once, so that the text that runs is the text in the store's key.
SOURCES: dict[str, str | None] = {}


class RunEnded(BaseException):
    """Unwinds a solver. It is no Exception, so `except Exception` lets it through."""


class Mistake(Exception):
    """The user's code does not keep to the interface. The text is a whole message."""


class Pipe:
    """Takes stdin and stdout for itself. All that is printed, from C or Fortran too, then goes to stderr."""

    def __init__(self) -> None:
        self.source = open(os.dup(0), "rb")
        self.sink = open(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)

    def send(self, kind: bytes, numbers: bytes = b"", text: str = "", seconds: float = 0) -> None:
        encoded = text.encode(errors="replace")
        self.sink.write(HEADER.pack(kind, len(numbers) // 8, len(encoded), seconds) + numbers + encoded)
        self.sink.flush()

    def receive(self) -> tuple[bytes, bytearray, bytes]:
        header = self.source.read(HEADER.size)
        if len(header) < HEADER.size:
            os._exit(0)
        kind, count, length, _ = HEADER.unpack(header)
        numbers = bytearray(8 * count)
        self.source.readinto(numbers)
        return kind, numbers, self.source.read(length)


def packed(value: Any, length: int | None, what: str) -> bytes:
    """The bytes of `length` numbers, or of any number of them."""
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "fiub":
        raise Mistake(f"{what} must be {'a number' if length == 1 else 'numbers'}, and is {value!r:.60}.")
    if length is not None and array.size != length:
        raise Mistake(f"{what} must have {length} number{'s' * (length != 1)}, and has {array.size}.")
    return array.astype("<f8", copy=False).tobytes()


class Problem:
    """What a solver is given. The time between its calls is the solver's own."""

    def __init__(self, pipe: Pipe, numbers: Vector) -> None:
        n, m, self.seed = (int(number) for number in numbers[:3])
        parts = np.split(numbers[3:], [n, 2 * n, 3 * n, 3 * n + m])
        self.x0, self.lower, self.upper, self.constraint_lower, self.constraint_upper = parts
        self._pipe, self._n, self._m = pipe, n, m
        self._lock = threading.Lock()
        self._process = os.getpid()
        self._has_ended = False
        self._since = perf_counter()

    def f(self, x: Any) -> float:
        return float(self._ask(b"FUNC", x)[0])

    def gradient(self, x: Any) -> Any:
        return self._ask(b"GRAD", x)

    def f_and_gradient(self, x: Any) -> tuple[float, Any]:
        answer = self._ask(b"BOTH", x)
        return float(answer[0]), answer[1:]

    def hessian_product(self, x: Any, v: Any) -> Any:
        return self._ask(b"HVEC", x, (v, self._n, "v"))

    def hessian(self, x: Any) -> Any:
        return self._ask(b"HESS", x, read=self._symmetric)

    def residuals(self, x: Any) -> Any:
        return self._ask(b"RESI", x)

    def jacobian(self, x: Any) -> Any:
        return self._ask(b"JACO", x, read=self._matrix)

    def constraints(self, x: Any) -> Any:
        return self._ask(b"CONS", x)

    def constraint_jacobian(self, x: Any) -> Any:
        return self._ask(b"CJAC", x, read=self._matrix)

    def lagrangian_hessian(self, x: Any, multipliers: Any, weight: Any = 1.0) -> Any:
        others = (multipliers, self._m, "multipliers"), (weight, 1, "weight")
        return self._ask(b"LAGH", x, *others, read=self._symmetric)

    @functools.cached_property
    def iterate(self) -> Callable[..., None]:
        """Once it has been read, new best points no longer count as iterates."""
        self._ask(b"ITER", NO_POINT)
        return self._iterate

    def _iterate(self, x: Any, *_: Any, multipliers: Any = None, **__: Any) -> None:
        """Some of SciPy's methods give their callback more than x."""
        others = [] if multipliers is None else [(multipliers, self._m, "multipliers")]
        self._ask(b"ITER", getattr(x, "x", x), *others)

    def __deepcopy__(self, _: Any) -> Problem:
        return self

    def __reduce__(self) -> str:
        raise Mistake(ONE_PROCESS)

    def _ask(
        self, kind: bytes, x: Any, *others: tuple[Any, int, str], read: Callable[[Vector], Any] | None = None
    ) -> Any:
        # NLopt calls again with the last exception still pending, and the lock would then never be released.
        if self._has_ended:
            raise RunEnded
        with self._lock:
            seconds = perf_counter() - self._since
            if self._has_ended:
                raise RunEnded
            if os.getpid() != self._process:
                raise Mistake(ONE_PROCESS)
            numbers = b"" if x is NO_POINT else packed(x, self._n, "x")
            for other in others:
                numbers += packed(*other)
            self._pipe.send(kind, numbers, seconds=seconds)
            kind, answer, reason = self._pipe.receive()
            if kind == b"NONE":
                self._since = perf_counter()
                raise NotImplementedError(reason.decode())
            if kind == b"STOP":
                self._has_ended = True
                raise RunEnded
            result = read(np.frombuffer(answer)) if read else np.frombuffer(answer)
            self._since = perf_counter()
            return result

    def _matrix(self, numbers: Vector) -> Any:
        from scipy.sparse import csr_matrix

        rows = int(numbers[0])
        starts = numbers[1 : rows + 2].astype(np.int32)
        columns, values = np.split(numbers[rows + 2 :], 2)
        return csr_matrix((values, columns.astype(np.int32), starts), shape=(rows, self._n))

    def _symmetric(self, numbers: Vector) -> Any:
        # The sum of a triangle and its transpose would lose the entries that are 0.
        lower = self._matrix(numbers).tocoo()
        off = lower.row != lower.col
        places = np.append(lower.row, lower.col[off]), np.append(lower.col, lower.row[off])
        return type(lower)((np.append(lower.data, lower.data[off]), places), shape=lower.shape).tocsr()

    def _serve(self, solve: Callable[[Problem], Any], iterates: bool) -> None:
        try:
            if iterates:
                self._ask(b"ITER", NO_POINT)
            result = solve(self)
        except BaseException:
            # Compiled code between the solver and us may have turned RunEnded into another error.
            if not self._has_ended:
                raise
        finally:
            with self._lock:
                was_stopped, self._has_ended = self._has_ended, True
        seconds = perf_counter() - self._since
        x = None if was_stopped else getattr(result, "x", result)
        numbers = b"" if x is None else packed(x, self._n, "The point that the solver returns")
        message = "" if was_stopped else str(getattr(result, "message", ""))
        self._pipe.send(b"DONE", numbers, message, seconds)


class Objective:
    """The dictionary that a user's function returns."""

    def __init__(self, parts: Any) -> None:
        if not isinstance(parts, Mapping) or "x0" not in parts or not callable(parts.get("f")):
            raise Mistake("An objective's function must return a dictionary with 'x0' and a function 'f'.")
        unknown = [key for key in parts if key not in ("x0", "f", "gradient", "lower", "upper", "names")]
        if unknown:
            raise Mistake(f"An objective has x0, f, gradient, lower, upper and names, but no {unknown[0]!r}.")
        gradient: Any = parts.get("gradient")
        if not (gradient is None or callable(gradient)):
            raise Mistake("An objective's 'gradient' must be a function.")
        self.numbers = packed(parts["x0"], None, "x0")
        self.n = len(self.numbers) // 8
        if self.n == 0:
            raise Mistake("x0 must have at least one number.")
        for side, far in ("lower", -np.inf), ("upper", np.inf):
            given = np.asarray(parts.get(side), dtype=object)
            bounds = [far if bound is None else bound for bound in given.ravel()]
            self.numbers += packed(bounds if given.ndim else bounds * self.n, self.n, side)
        both = [(parts["f"], 1, "The value of f"), (gradient, self.n, "The gradient")]
        self.routines = {b"FUNC": both[:1], b"GRAD": both[1:], b"BOTH": both}
        self.fields: dict[str, Any] = {"gradient": gradient is not None}
        if parts.get("names") is not None:
            self.fields["names"] = [str(name) for name in parts["names"]]

    def answer(self, pipe: Pipe, kind: bytes, point: bytearray) -> None:
        numbers, seconds = b"", 0.0
        for routine, length, what in self.routines[kind]:
            # Each gets an x of its own, which it may change or keep.
            x = np.frombuffer(point).copy()
            since = perf_counter()
            value = routine(x)
            seconds += perf_counter() - since
            numbers += packed(value, length, what)
        pipe.send(b"OKAY", numbers, seconds=seconds)


def read(file: str) -> str | None:
    """Latin-1 keeps every byte."""
    with suppress(OSError), open(file, encoding="latin1", newline="") as source:
        return source.read()
    return None


def source_of(file: str) -> bytes:
    if file not in SOURCES:
        SOURCES[file] = read(file)
    text = SOURCES[file]
    if text is None:
        raise FileNotFoundError(f"{file} cannot be read.")
    return text.encode("latin1")


def pin(given: Mapping[str, str | None] | None) -> None:
    """Takes these texts, or else those on disk. If it has used others, it leaves the task to a new process."""
    for file, text in ({file: read(file) for file in SOURCES} if given is None else given).items():
        if SOURCES.setdefault(file, text) != text:
            os._exit(0)


def get_code(loader: Any, module: str) -> Any:
    if is_own(loader.path):
        return loader.source_to_code(source_of(loader.path), loader.path)
    return GET_CODE(loader, module)


@functools.cache
def syntax_of(file: str) -> ast.Module:
    try:
        return ast.Module([], []) if file.endswith(EXTENSION_SUFFIXES) else ast.parse(source_of(file))
    except (OSError, SyntaxError, ValueError):
        return ast.Module([], [])


def functions_of(file: str) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in syntax_of(file).body if isinstance(node, ast.FunctionDef)}


def reachable(file: str, function: str, skipped: tuple[type, ...] = ()) -> Iterator[ast.AST]:
    """The nodes of a function, and of the functions of its file that it names."""
    others = functions_of(file)
    nodes: list[ast.AST] = [others.pop(function)] if function in others else []
    for node in nodes:
        yield node
        nodes += [child for child in ast.iter_child_nodes(node) if not isinstance(child, skipped)]
        if isinstance(node, ast.Name) and node.id in others:
            nodes.append(others.pop(node.id))


@functools.cache
def surely_iterates(file: str, function: str) -> bool:
    """A solver's own loop reads `problem.iterate` only after its first trial points, so its text is asked."""
    calls = (node for node in reachable(file, function, (ast.If, ast.IfExp)) if isinstance(node, ast.Call))
    return any(isinstance(call.func, ast.Attribute) and call.func.attr == "iterate" for call in calls)


def imported_by(node: ast.AST, package: list[str]) -> list[str]:
    """The modules that a statement of this package may import."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if not isinstance(node, ast.ImportFrom):
        return []
    base = package[: len(package) + 1 - node.level] if node.level else []
    base += [node.module] if node.module else []
    return [".".join(base + name) for name in [[], *([alias.name] for alias in node.names)] if base + name]


def is_of_package(file: str) -> bool:
    return "-packages" + os.sep in file


def is_own(file: str) -> bool:
    return not (is_of_package(file) or file.startswith(STANDARD_LIBRARY) or file == __file__)


def file_of(module: str) -> str:
    # Some modules make up any attribute that they are asked for.
    return str(getattr(sys.modules.get(module), "__dict__", {}).get("__file__") or "")


def own_files(module: str) -> Iterator[tuple[str, list[str]]]:
    """The user's files that importing a module would read, each with its package. Nothing is run."""
    parts, path = module.split("."), [folder for folder in sys.path if is_own(folder + os.sep)]
    for count, part in enumerate(parts, 1):
        spec = importlib.machinery.PathFinder.find_spec(part, path)
        if not spec:
            return
        path = list(spec.submodule_search_locations or [])
        if spec.origin:
            yield spec.origin, parts[: count if path else count - 1]


def version_of(package: str) -> str:
    from importlib import metadata

    with suppress(metadata.PackageNotFoundError):
        return str(getattr(sys.modules[package], "__version__", None) or metadata.version(package))
    return "unknown"


def files_of(file: str) -> list[str]:
    """A file and all of the user's that it may import, also inside a function."""
    found: list[tuple[str, list[str]]] = [(file, [])]
    for one, package in found:
        for node in ast.walk(syntax_of(one)):
            for module in imported_by(node, package):
                found += [own for own in own_files(module) if own[0] not in dict(found)]
    return [one for one, _ in found]


class Loader:
    """Serves the functions of one file, which it imports once."""

    def __init__(self) -> None:
        self.pipe = Pipe()
        self.file = self.name = ""
        self.module: Any = None
        self.imported: list[str] = []
        self.descriptions: dict[str, dict[str, Any]] = {}
        self.solver: Callable[[Problem], Any]
        self.objective: Objective

    def serve(self) -> None:
        while True:
            kind, numbers, text = self.pipe.receive()
            try:
                if kind == b"LOAD":
                    self.load(json.loads(text), memoryview(numbers).cast("d").tolist())
                elif kind == b"SOLV":
                    problem = Problem(self.pipe, np.frombuffer(numbers))
                    problem._serve(self.solver, surely_iterates(self.file, self.name))
                else:
                    self.objective.answer(self.pipe, kind, numbers)
            except BaseException as error:
                if kind == b"SOLV" and isinstance(error, NotImplementedError) and str(error):
                    self.pipe.send(b"SKIP", text=str(error))
                else:
                    self.pipe.send(b"FAIL", text=json.dumps(self.failure(error)))

    def load(self, request: dict[str, Any], numbers: list[Any]) -> None:
        self.file, self.name = request["file"], request["function"]
        pin(request.get("sources"))
        # JSON has no infinity.
        pairs = zip(request["parameters"].items(), numbers)
        keywords = {name: number if value is None else value for (name, value), number in pairs}
        if self.module is None:
            self.import_file()
        function = getattr(self.module, self.name, None)
        if not callable(function):
            raise Mistake(f"There is no function {self.name!r}.")
        if self.name not in self.descriptions:
            self.descriptions[self.name] = self.describe()
        fields = dict(self.descriptions[self.name])
        if "sources" not in request:
            fields["sources"] = {
                file: SOURCES[file] for file in fields["files"] if SOURCES.get(file) is not None
            }
        if request["role"] == "objective":
            self.objective = Objective(function(**keywords))
            self.pipe.send(b"INFO", self.objective.numbers, json.dumps({**fields, **self.objective.fields}))
            return
        self.solver = functools.partial(function, **keywords)
        for key in [key for key in ("handles", "uses_seed", "versions") if hasattr(function, key)]:
            value = getattr(function, key)
            fields[key] = value(**keywords) if callable(value) else value
        fields["packages"] = {**fields.pop("versions", {}), **fields["packages"]}
        self.pipe.send(b"INFO", text=json.dumps(fields, default=list))

    def import_file(self) -> None:
        importlib.invalidate_caches()
        globals()["np"] = importlib.import_module("numpy")
        if not (SOURCES.get(self.file) or os.path.isfile(self.file)):
            raise Mistake("There is no such file.")
        folder, base = os.path.split(self.file)
        sys.path[:] = [folder, *(one for one in sys.path if one not in (folder, os.path.dirname(__file__)))]
        # Under its own name a neighbour can import it, but it must not displace a module such as `random`.
        name = os.path.splitext(base)[0]
        name += "_" * (name in sys.modules)
        loader = importlib.machinery.SourceFileLoader(name, self.file)
        spec = importlib.machinery.ModuleSpec(name, loader, origin=self.file)
        spec.has_location = True
        before = set(sys.modules)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            exec(loader.source_to_code(source_of(self.file), self.file), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
        files = [file_of(one) for one in list(sys.modules) if one not in before]
        self.module, self.imported = module, [file for file in files if os.path.isfile(file) and is_own(file)]

    def describe(self) -> dict[str, Any]:
        """It imports now what the function would, so that no run pays for that."""
        importlib.invalidate_caches()
        exec(compile(ast.Module(self.imports(), []), self.file, "exec"), {})
        files = list(dict.fromkeys(files_of(self.file) + self.imported))
        nodes = [*reachable(self.file, self.name), *(node for file in files for node in syntax_of(file).body)]
        modules = [one for node in nodes for one in imported_by(node, [""]) if not any(own_files(one))]
        for module in modules:
            with suppress(Exception):
                importlib.import_module(module)
        names = dict.fromkeys(module.partition(".")[0] for module in modules)
        packages = [name for name in names if name != "numpy" and is_of_package(file_of(name))] + ["numpy"]
        return {
            "files": files,
            "installed": [file_of(name) for name in packages],
            "packages": {
                **{name: version_of(name) for name in packages},
                "python": platform.python_version(),
            },
        }

    def imports(self) -> list[ast.stmt]:
        """Those that the function is sure to make."""
        body = getattr(functions_of(self.file).get(self.name), "body", [])
        return [statement for statement in body if isinstance(statement, (ast.Import, ast.ImportFrom))]

    def missing_with(self, package: str) -> list[str]:
        """One command is to install all that the function lacks."""
        names = [one.partition(".")[0] for node in self.imports() for one in imported_by(node, [""])]
        absent = [name for name in names if name and not any(own_files(name)) and not find_spec(name)]
        return list(dict.fromkeys([package, *absent]))

    def failure(self, error: BaseException) -> dict[str, Any]:
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
        places = [(self.file, getattr(functions_of(self.file).get(self.name), "lineno", None))]
        places += [(frame.filename, frame.lineno) for frame in frames]
        text = f"{type(error).__name__}: {error}".removesuffix(": ")
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno))
            text = f"{type(error).__name__}: {error.msg}"
        places = [place for place in places if os.path.isabs(place[0]) and is_own(place[0])] or places[:1]
        file, line = places[-1]
        files = files_of(self.file) + [place[0] for place in places]
        fields = {"file": file, "line": line, "files": list(dict.fromkeys(files))}
        if isinstance(error, ModuleNotFoundError) and error.name and "." not in error.name:
            return {**fields, "missing": error.name, "message": how_to_install(self.missing_with(error.name))}
        if isinstance(error, Mistake):
            text = str(error)
        else:
            lines = traceback.format_list(frames) + traceback.format_exception_only(type(error), error)
            print("Traceback (most recent call last):\n", *lines, sep="", end="", file=sys.__stderr__)
        place = os.path.basename(file) + (f", line {line}" if line else "")
        return {**fields, "message": f"{place}: {text:.1000}"}


def how_to_install(packages: list[str]) -> str:
    names = " ".join(packages)
    quoted = {path: f'"{path}"' if " " in path else path for path in (sys.prefix, sys.executable)}
    if os.path.isdir(os.path.join(sys.prefix, "conda-meta")):
        command = f"conda install -p {quoted[sys.prefix]} -c conda-forge {names}"
    else:
        command = f"{quoted[sys.executable]} -m pip install {names}"
    return f"Python has no module {packages[0]!r}. To install it, run: {command}"


if __name__ == "__main__":
    faulthandler.enable()
    setattr(importlib.machinery.SourceFileLoader, "get_code", get_code)  # noqa: B010
    Loader().serve()
