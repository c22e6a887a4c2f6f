"""The methods of a study, each with one setting of its parameters."""

import dataclasses
import functools
import hashlib
import inspect
import itertools
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from talbp.errors import InputError
from talbp.methods.genetic.settings import CODINGS, Breeding
from talbp.solving.parameters import Parameters
from talbp.solving.solver import METHODS

Method = str | Callable[..., object]
Methods = Method | Iterable[Method] | Mapping[str, Method | Mapping[str, Any]]

_GREEDY = [field.name for field in dataclasses.fields(Parameters) if field.name != "rho"]
_DECODING = [name for name in _GREEDY if name == "alpha" or name.endswith(("_weight", "_penalty"))]
_BREEDING = [field.name for field in dataclasses.fields(Breeding)]
_CALL = ("seed", "time_limit", "iterations")
ON_BEST = "on_best"
"""A user's method that has this keyword is handed a function for its trace."""
_SET_BY_STUDY = (*_CALL, ON_BEST)


@dataclass(frozen=True)
class Configuration:
    label: str
    method: Method
    parameters: dict[str, Any]
    """All of them for a method of talbp, and those that were given for a user's."""

    def identity(self) -> dict[str, Any]:
        """What a stored run must share with it to count as its run."""
        if isinstance(self.method, str):
            return {"method": self.method, "parameters": self.parameters}
        return {"method": _name(self.method), "parameters": self.parameters, "code": _code(self.method)}


def expand(groups: Iterable[Methods], grid: Mapping[str, Any], preset: str) -> list[Configuration]:
    """Each method under every combination of the values that `grid` lists for parameters that it has."""
    base, configurations, used = Parameters.parse(preset), dict[str, Configuration](), set[str]()
    if not isinstance(grid, Mapping):
        raise InputError("parameters must map each name to a value or a list of values, as in d = [4, 8]")
    labelled = [each for methods in groups for each in _labelled(methods)]
    for label, method, own in labelled:
        if unknown := [name for name in own if not _takes(method, name)]:
            raise _no_parameter(unknown[0], [method])
        shared = {name: values for name, values in grid.items() if _takes(method, name) and name not in own}
        used |= shared.keys()
        axes = {name: _values(name, values) for name, values in (own | shared).items()}
        for values in itertools.product(*axes.values()):
            setting = dict(zip(axes, values, strict=True))
            full = " ".join([label, *(f"{name}={spelled(setting[name])}" for name in axes if len(axes[name]) > 1)])
            if full in configurations:
                raise InputError(f"the study holds the method {full} twice")
            configurations[full] = Configuration(full, method, _settled(full, method, setting, base))
    if not configurations:
        raise InputError("a study needs methods: give --method or --ready")
    if unused := [name for name in grid if name not in used]:
        raise _no_parameter(unused[0], [method for _, method, _ in labelled])
    return list(configurations.values())


def split(parameters: Mapping[str, Any]) -> tuple[Parameters, Breeding]:
    genetic = {name: value for name, value in parameters.items() if name in _BREEDING}
    return Parameters(**{name: parameters[name] for name in parameters.keys() - genetic.keys()}), Breeding(**genetic)


def spelled(value: object) -> str:
    """A parameter's value as `--set` takes it."""
    return str(value).lower() if isinstance(value, bool) else str(value).removesuffix(".0")


def _labelled(methods: Methods) -> Iterator[tuple[str, Method, dict[str, Any]]]:
    listed = methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    for label, given in methods.items() if isinstance(methods, Mapping) else ((None, each) for each in listed):
        own = dict(given) if isinstance(given, Mapping) else {"method": given}
        method = own.pop("method", label)
        if not (callable(method) or (isinstance(method, str) and method in METHODS | CODINGS)):
            raise InputError(f"there is no method {method!r}; there are {', '.join(METHODS | CODINGS)}")
        yield _name(method) if label is None else str(label), method, own


def _names(method: Method) -> list[str]:
    if isinstance(method, str):
        return _GREEDY if method == "ig" else _BREEDING + _DECODING if method in CODINGS else []
    rest = list(inspect.signature(method).parameters.values())[1:]
    return ["**" if each.kind is each.VAR_KEYWORD else each.name for each in rest if each.name not in _SET_BY_STUDY]


def _takes(method: Method, name: str) -> bool:
    return name not in _SET_BY_STUDY and bool({name, "**"} & set(_names(method)))


def _no_parameter(name: str, methods: list[Method]) -> InputError:
    if name in ("rho", *_SET_BY_STUDY):
        return InputError(f"{name} is not a parameter of a method: the study sets it, alike for all its methods")
    known = ", ".join(dict.fromkeys(each for method in methods for each in _names(method))) or "none"
    named = " or ".join(dict.fromkeys(map(_name, methods)))
    return InputError(f"there is no parameter {name!r} left to set for {named}; the parameters are: {known}")


def _values(name: str, given: Any) -> list[Any]:
    given = given.tolist() if hasattr(given, "tolist") else given
    values = list(given) if isinstance(given, list | tuple | range) else [given]
    if not values:
        raise InputError(f"the parameter {name} has an empty list of values")
    return values


def _settled(label: str, method: Method, setting: dict[str, Any], base: Parameters) -> dict[str, Any]:
    try:
        if isinstance(method, str):
            greedy, breeding = split(dataclasses.asdict(base) | setting)
            every = dataclasses.asdict(greedy) | dataclasses.asdict(breeding)
            return {name: every[name] for name in _names(method)}
        signature = inspect.signature(method)
        signature.bind(None, **dict.fromkeys(_SET_BY_STUDY if ON_BEST in signature.parameters else _CALL), **setting)
    except InputError as error:
        raise InputError(f"the method {label}: {error}") from None
    except TypeError as error:
        raise InputError(f"the method {label} is called as f(line, {'=, '.join(_CALL)}=), but: {error}") from None
    try:
        json.dumps(setting, allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"the parameters of {label} are stored, so they must be numbers or text: {error}") from None
    return setting


def _name(method: Method) -> str:
    if isinstance(method, functools.partial):
        return _name(method.func)
    return method if isinstance(method, str) else getattr(method, "__name__", type(method).__name__)


def _code(method: Callable[..., object]) -> str:
    """A digest of the method's own source and bound values. It cannot see the functions that the method calls."""
    if isinstance(method, functools.partial):
        text = _code(method.func) + json.dumps([method.args, method.keywords], default=lambda v: type(v).__name__)
    else:
        try:
            text = inspect.getsource(method if inspect.isroutine(method) else type(method))
        except (OSError, TypeError):
            text = _name(method)
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
