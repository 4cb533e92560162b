"""The client through which frontier-bench runs a plug-in written in Python.

The harness starts this file itself, so nothing has to be installed. A plug-in may import it for its types, as in
`from frontier_bench import Run`. It needs only the standard library of Python 3.9. docs/python.md describes what
a plug-in sees, and docs/protocol-2.md what goes over the pipes.
"""

from __future__ import annotations

import ast
import importlib.util
import json
import linecache
import math
import operator
import os
import platform
import random
import re
import signal
import struct
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, MappingProxyType, ModuleType
from typing import NamedTuple, NoReturn, Protocol, TypedDict, Union, cast, overload

# A packed message begins with a zero and then a count, both as unsigned integers of 32 bits.
_HEADER = struct.Struct("<II")
# A larger batch goes in several messages, which keeps each well within the harness's limit.
_MOST_PACKED_BYTES = 1 << 20
# A comment on the first or second line may name the file's encoding (PEP 263).
_DECLARED_ENCODING = re.compile(r"\A((?:[ \t\f]*(?:#.*)?\n)??[ \t\f]*#.*?coding[:=][ \t]*)[-\w.]+")


class BudgetSpent(BaseException):
    """Ends a search that has no evaluations left. It is no `Exception`, so that libraries let it through."""


class Portfolio(NamedTuple):
    """Asset indices count from 0, and `weights[k]` belongs to `assets[k]`."""

    assets: list[int]
    weights: list[float]


class Figures(NamedTuple):
    return_: float
    variance: float
    is_feasible: bool


class Group(NamedTuple):
    name: str
    assets: list[int]
    min_weight: float
    max_weight: float
    min_assets: int
    max_assets: int


class Lots(NamedTuple):
    capital: float
    min_invested: float
    costs: list[float]


Parameter = Union[float, str, bool]
_Front = Iterable[Union[Portfolio, Mapping[str, object]]]


class Array(Protocol):
    """The part of a NumPy array that this file uses."""

    @property
    def ndim(self) -> int: ...
    @property
    def shape(self) -> tuple[int, ...]: ...
    def tobytes(self) -> bytes: ...


class _Market(TypedDict):
    means: list[float]
    covariance: list[list[float]]


class _Reply(TypedDict):
    """A reply has `remaining`, and those of the other fields that its request asked for."""

    remaining: int
    error: str
    value: object
    assets: list[int]
    weights: list[float]
    market: _Market


# "lambda" and "return" are keywords of Python, so these two cannot be written as classes.
_Figures = TypedDict("_Figures", {"return": "float | None", "variance": "float | None", "isFeasible": bool})
_Task = TypedDict(
    "_Task",
    {
        "id": int,
        "seed": int,
        "evaluations": int,
        "dimension": int,
        "frontSize": int,
        "parameters": dict[str, Parameter],
        "assetCount": int,
        "cardinality": int,
        "minWeight": float,
        "maxWeight": float,
        "minEntropy": float,
        "lambda": float,
        "targetReturn": float,
        "minCardinality": int,
        "minWeights": list[float],
        "maxWeights": list[float],
        "hold": list[int],
        "orderedGroups": bool,
        "groups": list[dict[str, object]],
        "lots": dict[str, object],
    },
    total=False,
)


class _Wire:
    """The pipes to the harness. They move to descriptors of their own, where no print, even from C, reaches them."""

    def __init__(self) -> None:
        incoming, outgoing = os.dup(0), os.dup(1)
        if sys.platform == "win32":
            import msvcrt

            msvcrt.setmode(incoming, os.O_BINARY)
            msvcrt.setmode(outgoing, os.O_BINARY)
        else:
            os.register_at_fork(after_in_child=self._close)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        self._reader = os.fdopen(incoming, "rb")
        self._writer = os.fdopen(outgoing, "wb")
        # A library may evaluate from several threads.
        self.lock = threading.Lock()
        self.market: tuple[tuple[float, ...], tuple[tuple[float, ...], ...]] = ((), ())

    def _close(self) -> None:
        self._reader.close()
        self._writer.close()

    def write(self, data: bytes) -> None:
        if self._writer.closed:
            _refuse_other_process()
        try:
            self._writer.write(data)
            self._writer.flush()
        except OSError:
            os._exit(0)

    def read(self, size: int) -> bytes:
        data = self._reader.read(size)
        if len(data) < size:
            os._exit(0)
        return data

    def send(self, message: object) -> None:
        self.write(json.dumps(message).encode() + b"\n")

    def receive(self, start: bytes = b"") -> object:
        line = start + self._reader.readline()
        if not line.endswith(b"\n"):
            os._exit(0)
        return json.loads(line)


def _refuse_other_process() -> NoReturn:
    raise RuntimeError("run cannot be used from another process; pass it rows of points, or raise --threads")


class Problem:
    """The goal and the constraints. A further constraint that the problem does not have is None."""

    def __init__(self, task: _Task, run: _TaskRun) -> None:
        self._run = run
        self._has_market = False
        self.asset_count: int = task["assetCount"]
        self.cardinality: int = task["cardinality"]
        self.min_weight = float(task["minWeight"])
        self.max_weight = float(task["maxWeight"])
        self.min_entropy = float(task["minEntropy"])
        self.lambda_ = float(task["lambda"])
        self.target_return: float | None = task.get("targetReturn")
        self.min_cardinality: int | None = task.get("minCardinality")
        self.min_weights: list[float] | None = task.get("minWeights")
        self.max_weights: list[float] | None = task.get("maxWeights")
        self.hold: list[int] | None = task.get("hold")
        self.ordered_groups: bool | None = task.get("orderedGroups")
        self.groups = (
            [Group._make(_values_of(Group._fields, one)) for one in task["groups"]] if "groups" in task else None
        )
        self.lots = Lots._make(_values_of(Lots._fields, task["lots"])) if "lots" in task else None

    @property
    def means(self) -> tuple[float, ...]:
        """Each asset's mean return. The record of a task that reads this says so."""
        return self._market()[0]

    @property
    def covariance(self) -> tuple[tuple[float, ...], ...]:
        """The rows of the covariance matrix. The record of a task that reads this says so."""
        return self._market()[1]

    def _market(self) -> tuple[tuple[float, ...], tuple[tuple[float, ...], ...]]:
        wire = self._run._wire
        if not self._has_market:
            market = self._run._ask({"market": "if new"}).get("market")
            if market:
                rows = tuple(tuple(map(float, row)) for row in market["covariance"])
                wire.market = tuple(map(float, market["means"])), rows
            self._has_market = True
        return wire.market


def _values_of(names: Sequence[str], fields: Mapping[str, object]) -> list[object]:
    """Looks up names in snake case among fields in camel case."""
    return [fields[re.sub("_(.)", lambda match: match[1].upper(), name)] for name in names]


class _TaskRun:
    """What the runs of one goal and of a whole front have in common."""

    def __init__(self, wire: _Wire, task: _Task, defaults: Mapping[str, object]) -> None:
        self._wire = wire
        self._has_ended = False
        self._was_stopped = False
        self._remaining: int = task["evaluations"]
        self.dimension: int = task["dimension"]
        self.seed: int = task["seed"]
        self.problem = Problem(task, self)
        # JSON does not tell 1.0 from 1, so a parameter whose default is a float is made one again.
        self.parameters: Mapping[str, Parameter] = MappingProxyType(
            {
                name: float(value) if type(value) is int and isinstance(defaults.get(name), float) else value
                for name, value in task["parameters"].items()
            }
        )
        self._point = struct.Struct(f"<{self.dimension}d")

    def __reduce__(self) -> NoReturn:
        _refuse_other_process()

    def __deepcopy__(self, memo: object) -> _TaskRun:
        """Libraries such as pymoo copy the problem that they are given, and every copy must share one budget."""
        return self

    def __copy__(self) -> _TaskRun:
        return self

    @property
    def remaining(self) -> int:
        """The evaluations that are left."""
        return self._remaining

    def random_portfolio(self) -> Portfolio:
        """A feasible portfolio, at no cost in evaluations."""
        return _portfolio_in(self._ask({"randomPortfolio": True}))

    def repair(self, assets: Iterable[int], weights: Iterable[float]) -> Portfolio:
        """A feasible portfolio near the given one, at no cost in evaluations."""
        return _portfolio_in(self._ask({"repair": _holdings("run.repair", assets, weights)}))

    def _ask(self, request: object) -> _Reply:
        with self._wire.lock:
            if self._has_ended:
                raise BudgetSpent
            self._wire.send(request)
            return self._checked(self._wire.receive())

    def _checked(self, message: object) -> _Reply:
        reply = cast(_Reply, message)
        self._remaining = reply["remaining"]
        if "stop" in reply:
            self._was_stopped = True
            raise BudgetSpent
        if "error" in reply:
            raise ValueError(reply["error"])
        return reply

    def _evaluate_points(self, member: str, x: object, width: int) -> tuple[tuple[float, ...], bool]:
        """Gives `width` numbers for each point, and whether `x` is one point rather than rows of them."""
        array = cast(Array, x)
        if getattr(x, "dtype", None) == "<f8" and array.shape[-1:] == (self.dimension,) and array.ndim <= 2:
            data, is_one = (array.tobytes() if hasattr(x, "tobytes") else self._packed(member, x)), array.ndim == 1
        else:
            rows = _listed(f"run.{member}", x)
            is_one = len(rows) > 0 and not _is_list(rows[0])
            data = b"".join([self._packed(member, point) for point in ([rows] if is_one else rows)])
        size = self._point.size
        if len(data) <= _MOST_PACKED_BYTES:
            return self._exchange(data, width), is_one
        step = size * max(1, _MOST_PACKED_BYTES // size)
        parts = [self._exchange(data[start : start + step], width) for start in range(0, len(data), step)]
        return tuple(value for part in parts for value in part), is_one

    def _packed(self, member: str, given: object) -> bytes:
        point = cast("Sequence[float]", given)
        try:
            return self._point.pack(*point)
        except (struct.error, TypeError):
            count = len(point) if _is_list(point) else 1
            fault = f"has {count} coordinates, and run.dimension is {self.dimension}"
            if count == self.dimension:
                fault = "has a coordinate that is not a number"
            raise ValueError(f"run.{member}: a point {fault}") from None

    def _exchange(self, data: bytes, width: int) -> tuple[float, ...]:
        wire, count = self._wire, len(data) // self._point.size
        with wire.lock:
            if self._has_ended:
                raise BudgetSpent
            wire.write(_HEADER.pack(0, count) + data)
            header = wire.read(_HEADER.size)
            if header[0] != 0:
                self._checked(wire.receive(header))
            self._remaining = _HEADER.unpack(header)[1]
            return struct.unpack(f"<{count * width}d", wire.read(8 * count * width))


class Run(_TaskRun):
    """What `solve` is given. The best feasible portfolio that it evaluates is its answer."""

    @overload
    def objective(self, x: Sequence[float]) -> float: ...
    @overload
    def objective(self, x: Sequence[Sequence[float]]) -> list[float]: ...
    @overload
    def objective(self, x: Array) -> float | list[float]: ...
    def objective(self, x: object) -> float | list[float]:
        """The value to minimise at a point of [0, 1]^dimension. Rows of points give a list of values."""
        values, is_one = self._evaluate_points("objective", x, 1)
        return values[0] if is_one else list(values)

    def evaluate(self, assets: Iterable[int], weights: Iterable[float]) -> float:
        """The objective of a portfolio as it is, with no repair."""
        return _number(self._ask({"evaluate": _holdings("run.evaluate", assets, weights)})["value"])


class FrontRun(_TaskRun):
    """What `solve_front` is given."""

    def __init__(self, wire: _Wire, task: _Task, defaults: Mapping[str, object]) -> None:
        super().__init__(wire, task, defaults)
        self.front_size: int = task["frontSize"]

    @overload
    def objectives(self, x: Sequence[float]) -> list[float]: ...
    @overload
    def objectives(self, x: Sequence[Sequence[float]]) -> list[list[float]]: ...
    @overload
    def objectives(self, x: Array) -> list[float] | list[list[float]]: ...
    def objectives(self, x: object) -> list[float] | list[list[float]]:
        """The variance and the negated return at a point, both to be minimised. Rows give a list of such pairs."""
        values, is_one = self._evaluate_points("objectives", x, 2)
        return list(values) if is_one else [list(values[k : k + 2]) for k in range(0, len(values), 2)]

    def evaluate(self, assets: Iterable[int], weights: Iterable[float]) -> Figures:
        """The figures of a portfolio as it is, with no repair."""
        value = cast(_Figures, self._ask({"evaluate": _holdings("run.evaluate", assets, weights)})["value"])
        return Figures(_number(value["return"]), _number(value["variance"]), value["isFeasible"])


def _number(value: object) -> float:
    """JSON has null for a figure that overflowed."""
    return float(value) if isinstance(value, (int, float)) else math.inf


def _is_list(value: object) -> bool:
    return hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0 and not isinstance(value, str)


def _listed(caller: str, values: object) -> Sequence[object]:
    # Iterating over a data frame would give its headings.
    values = values.to_numpy() if hasattr(values, "to_numpy") else values
    try:
        return values if isinstance(values, (list, tuple)) else list(cast("Iterable[object]", values))
    except TypeError:
        raise TypeError(f"{caller}: it takes a list or an array, not {type(values).__name__}") from None


def _holdings(caller: str, assets: object, weights: object) -> dict[str, object]:
    indices = [one if isinstance(one, float) else operator.index(cast(int, one)) for one in _listed(caller, assets)]
    shares = [float(cast(float, one)) for one in _listed(caller, weights)]
    if not all(map(math.isfinite, [*indices, *shares])):
        raise ValueError(f"{caller}: an asset or a weight is NaN or infinite")
    return {"assets": indices, "weights": shares}


def _portfolio_in(reply: _Reply) -> Portfolio:
    return Portfolio(reply["assets"], [float(weight) for weight in reply["weights"]])


def _returned_front(front: _Front) -> list[dict[str, object]]:
    try:
        pairs = [(one["assets"], one["weights"]) if isinstance(one, Mapping) else one for one in front]
        return [_holdings("solve_front", assets, weights) for assets, weights in pairs]
    except (TypeError, KeyError, ValueError):
        raise TypeError(
            "solve_front must return nothing, or a list of portfolios, each with assets and finite weights"
        ) from None


# Loading a plug-in


class _Importer:
    """Imports the author's own files from the text that the version was computed from.

    An edit in mid-run, or a stale file in __pycache__, therefore cannot reach a task.
    """

    def __init__(self, path: str, texts: dict[str, str]) -> None:
        self.path = os.path.realpath(path)
        self.folder = os.path.dirname(self.path)
        self.texts = texts
        # Beside the plug-in, these are the paths at which the imports would find each file.
        self.places = {self.path: {os.path.basename(self.path)}}
        self.seed = 0
        self.has_warned = False

    def load(self) -> ModuleType:
        own_folder = os.path.dirname(os.path.realpath(__file__))
        sys.path[:] = [self.folder, *(entry for entry in sys.path if os.path.realpath(entry) != own_folder)]
        sys.modules["frontier_bench"] = sys.modules[__name__]
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        sys.argv = [self.path]
        stem = os.path.splitext(os.path.basename(self.path))[0]
        name = "_plugin" if stem in sys.modules or "." in stem else stem
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = self.path
        self.reseed(0)
        exec(self.compiled(self.path), module.__dict__)
        return module

    def reseed(self, seed: int) -> None:
        self.seed = seed
        random.seed(seed)
        if "numpy.random" in sys.modules:
            sys.modules["numpy.random"].seed(seed)

    def text_of(self, path: str) -> str:
        if path not in self.texts:
            with open(path, "rb") as file:
                data = file.read()
            try:
                text = importlib.util.decode_source(data)
            except (SyntaxError, UnicodeDecodeError):
                raise UnicodeError(f"{os.path.basename(path)} cannot be read as text; save it as UTF-8") from None
            # The results folder keeps the text in UTF-8, so it must not declare another encoding.
            self.texts[path] = _DECLARED_ENCODING.sub(r"\1utf-8", text)
        return self.texts[path]

    def compiled(self, path: str) -> CodeType:
        text = self.text_of(path)
        linecache.cache[path] = (len(text), None, text.splitlines(True), path)
        return compile(text, path, "exec", dont_inherit=True)

    def locate(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """Looks on the path, and then asks the finders that come after it, such as that of `pip install -e`."""
        finders = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (finder.find_spec(name, path) for finder in finders if hasattr(finder, "find_spec"))
        return next(filter(None, specs), None)

    def note_place(self, file: str, parts: Sequence[str]) -> None:
        is_package = os.path.basename(file) == "__init__.py"
        place = os.path.join(*parts, "__init__.py") if is_package else os.path.join(*parts) + ".py"
        self.places.setdefault(os.path.realpath(file), set()).add(os.path.normpath(place))

    def layout(self) -> dict[str, str]:
        """Gives each file a place at which it is found with no help from the path, or nothing if two places clash."""
        pairs = [(file, place) for file in self.texts for place in self.places[file]]
        places = {place for _, place in pairs if not place.startswith("..")}
        return dict(pairs) if len(pairs) == len(places) == len(self.texts) else {}

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        spec = self.locate(name, path)
        if not spec or not spec.origin or not isinstance(spec.loader, SourceFileLoader):
            return None
        importer, file = self, os.path.realpath(spec.origin)

        class OwnLoader(SourceFileLoader):
            def get_code(self, fullname: str) -> CodeType:
                return importer.compiled(file)

        class SeedingLoader(SourceFileLoader):
            """NumPy may first be imported in the middle of a task."""

            def exec_module(self, module: ModuleType) -> None:
                super().exec_module(module)
                module.seed(importer.seed)

        if name == "numpy.random":
            spec.loader = SeedingLoader(name, spec.origin)
        elif self.origin_of(spec.origin, name.count(".")) == "local":
            spec.loader = OwnLoader(name, spec.origin)
            self.note_place(spec.origin, name.split("."))
        return spec

    def origin_of(self, file: str, depth: int) -> str:
        """Says whether a module, `depth` packages deep, is "local", "installed" or "standard"."""
        root = os.path.dirname(file)
        for _ in range(depth + os.path.basename(file).startswith("__init__.")):
            root = os.path.dirname(root)
        root = os.path.realpath(root)
        if root == self.folder:
            return "local"
        if {"site-packages", "dist-packages"} & set(root.split(os.sep)):
            return "installed"
        library = os.path.dirname(os.path.realpath(os.__file__))
        if (root + os.sep).startswith(library + os.sep) or os.path.basename(root) == "DLLs":
            return "standard"
        is_installed = os.path.isdir(root) and any(name.endswith(".dist-info") for name in os.listdir(root))
        return "installed" if is_installed else "local"

    def follow_imports(self) -> set[str]:
        """Reads the local modules that only a task would import, and gives the installed packages that are named."""
        packages: set[str] = set()
        waiting = list(self.texts)
        while waiting:
            path = waiting.pop()
            for parts, level in _imports_in(self.text_of(path)):
                up = [".."] * level
                folders = [os.path.normpath(os.path.join(path, *up))] if level else None
                package = [min(self.places[path]), *up] if level else []
                for depth, part in enumerate(parts):
                    spec = self.locate(part, None) if folders is None else PathFinder.find_spec(part, folders)
                    if not spec:
                        break
                    origin = self.origin_of(spec.origin, depth) if spec.origin else "namespace"
                    if origin == "installed":
                        packages.add(parts[0])
                    if origin == "local" and spec.origin and spec.origin.endswith(".py"):
                        self.note_place(spec.origin, [*package, *parts[: depth + 1]])
                        file = os.path.realpath(spec.origin)
                        if file not in self.texts:
                            self.text_of(file)
                            waiting.append(file)
                    folders = list(spec.submodule_search_locations or [])
        return packages

    def warn_once(self, message: str) -> None:
        if not self.has_warned:
            print(f"warning: {os.path.basename(self.path)}: {message}", file=sys.stderr)
        self.has_warned = True

    def describe(self, error: BaseException) -> str:
        """Names an exception, and the last line of the author's own code that led to it."""
        frames = [one for one in traceback.extract_tb(error.__traceback__) if one.filename in self.texts]
        file, number, line = (frames[-1].filename, frames[-1].lineno, frames[-1].line) if frames else ("", 0, "")
        message = str(error)
        if isinstance(error, SyntaxError) and error.filename in self.texts:
            file, number, line, message = str(error.filename), error.lineno, error.text, error.msg
        summary = " ".join(f"{type(error).__name__}: {message}".split()).rstrip(":")[:600]
        return f"{summary} ({os.path.basename(file)}, line {number}: {(line or '').strip()})" if file else summary


def _imports_in(text: str) -> Iterator[tuple[list[str], int]]:
    """Gives the parts of each name that a file may import, with the number of dots before it."""
    try:
        tree = ast.parse(text)
    except SyntaxError:
        # The error is shown if a task does import the file.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.name.split("."), 0) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parents = node.module.split(".") if node.module else []
            yield from (([*parents, alias.name], node.level) for alias in node.names)


def _package_version(name: str) -> str:
    version = getattr(sys.modules.get(name), "__dict__", {}).get("__version__")
    if isinstance(version, str):
        return version
    from importlib import metadata

    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        # A distribution may have another name than its package. Python 3.9 cannot look that up.
        owners = getattr(metadata, "packages_distributions", dict[str, list[str]])().get(name)
        return metadata.version(owners[0]) if owners else "unknown"


def _description(importer: _Importer, plugin: ModuleType, preloaded: set[str]) -> object:
    packages = importer.follow_imports()
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        is_package = isinstance(file, str) and "." not in name and name == getattr(module, "__name__", None)
        if is_package and name not in preloaded and importer.origin_of(str(file), 0) == "installed":
            packages.add(name)
    description = {
        "name": getattr(plugin, "name", None),
        "parameters": getattr(plugin, "parameters", {}),
        "needsFront": not callable(getattr(plugin, "solve", None)),
        "interpreter": f"{platform.python_implementation()} {platform.python_version()}",
        "packages": {name: _package_version(name) for name in sorted(packages) if not name.startswith("_")},
        "sources": importer.texts,
        "places": importer.layout(),
    }
    try:
        # A number of NumPy's gives a plain one as its `item`.
        return json.loads(json.dumps(description, allow_nan=False, default=operator.methodcaller("item")))
    except (AttributeError, TypeError, ValueError):
        return {"error": "its name must be a string, and its parameters a dict of finite numbers, strings and booleans"}


def _is_end_of_budget(error: BaseException | None) -> bool:
    """Compiled code may wrap the exception that ends the budget in one of its own."""
    return error is not None and (isinstance(error, BudgetSpent) or _is_end_of_budget(error.__cause__))


def _until_stopped(solve: Callable[[_TaskRun], _Front | None], run: _TaskRun, importer: _Importer) -> _Front | None:
    """A library may replace the exception that ends the budget with one of its own, which leaves no trace of it."""
    try:
        return solve(run)
    except BaseException as error:
        if not run._was_stopped or _is_end_of_budget(error):
            raise
        importer.warn_once(f"its budget ended with {importer.describe(error)}, and the best so far is its answer")
        return None


def _perform(wire: _Wire, importer: _Importer, plugin: ModuleType, task: _Task) -> None:
    is_front = "frontSize" in task
    run = (FrontRun if is_front else Run)(wire, task, getattr(plugin, "parameters", {}))
    ending: dict[str, object] = {"id": task["id"]}
    importer.reseed(run.seed)
    try:
        returned = _until_stopped(plugin.solve_front if is_front else plugin.solve, run, importer)
        if is_front and returned is not None:
            ending["portfolios"] = _returned_front(returned)
    except BaseException as error:
        if not _is_end_of_budget(error):
            ending["error"] = importer.describe(error)
    sys.stderr.flush()
    with wire.lock:
        # A thread that outlives its task must not spend the next task's evaluations.
        run._has_ended = True
        wire.send(ending)


def _main(mode: str, path: str) -> None:
    """With "describe" this says what the plug-in is. With "serve" it reads the plug-in's texts, and then tasks."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    wire, preloaded = _Wire(), set(sys.modules)
    importer = _Importer(path, cast("dict[str, str]", wire.receive()) if mode == "serve" else {})
    try:
        plugin = importer.load()
        takes_fronts = callable(getattr(plugin, "solve_front", None))
        if not takes_fronts and not callable(getattr(plugin, "solve", None)):
            wire.send({"error": "it has no function solve(run) or solve_front(run)"})
            return
        if mode == "describe":
            wire.send(_description(importer, plugin, preloaded))
            return
    except BaseException as error:
        missing = f"; the interpreter is {sys.executable}, and FRONTIER_BENCH_PYTHON can name another"
        wire.send({"error": importer.describe(error) + (missing if isinstance(error, ModuleNotFoundError) else "")})
        return
    wire.send({"protocol": 2, "fronts": takes_fronts})
    while True:
        _perform(wire, importer, plugin, cast(_Task, wire.receive()))


if __name__ == "__main__":
    _main(*sys.argv[1:])
