"""Reading YAML safely, and writing it compactly. A file can build plain data and nothing else."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from windcolony.errors import InputError
from windcolony.files import limits
from windcolony.files.netcdf import as_mapping
from windcolony.files.text import about, read_text

if TYPE_CHECKING or not hasattr(yaml, "CSafeLoader"):
    from yaml import SafeLoader as _Base
else:
    from yaml import CSafeLoader as _Base  # The same, and faster.

_OPTIONAL_INCLUDE = "!include-if-readable"
_FLOAT = "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), list("-+.0123456789")


@dataclass(frozen=True)
class Unread:
    """In place of an included file that could not be read, and that one can do without."""

    cause: str


class _Loader(_Base):
    """As YAML 1.2 has it, 1e3 is a number, and 12:30, 2020-01-01 and `no` are text."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, object]:
        seen = set()
        for key, value in node.value:
            if isinstance(key.value, str):
                if key.value in seen:
                    raise InputError(f"line {key.start_mark.line + 1}: the key '{key.value}' is given twice")
                seen.add(key.value)
                if key.value.lower() == "bathymetry" and value.tag == "!include":  # Often too large to be handed on.
                    value.tag = _OPTIONAL_INCLUDE
        return super().construct_mapping(node, deep)


def _whole_number(loader: _Loader, node: yaml.Node) -> int | str:
    text = node.value.replace("_", "")
    return int(text) if re.fullmatch(r"[-+]?\d{1,100}", text) else node.value  # 010 is ten.


def _true_or_false(loader: _Loader, node: yaml.Node) -> bool | str:
    text: str = node.value
    return {"true": True, "false": False}.get(text.lower(), text)


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


def _list_node(dumper: _Dumper, items: list[object]) -> yaml.SequenceNode:
    """A list of numbers is written in brackets, and any other with an item on each line."""
    numbers_only = all(isinstance(item, int | float) for item in items)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=numbers_only)


_Loader.add_implicit_resolver(*_FLOAT)
_Dumper.add_implicit_resolver(*_FLOAT)
_Loader.add_constructor("tag:yaml.org,2002:int", _whole_number)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)
_Loader.add_constructor("tag:yaml.org,2002:bool", _true_or_false)
_Dumper.add_representer(list, _list_node)


def _size(text: str) -> int:
    """The number of values with aliases written out, counted without building any."""
    opened: list[tuple[str | None, int]] = []
    sizes: dict[str | None, int] = {}
    total = 0
    for event in yaml.parse(text, _Base):
        line = event.start_mark.line + 1 if event.start_mark else 0
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
            if len(opened) > limits.YAML_DEPTH:
                raise InputError(f"line {line}: nested deeper than the limit of {limits.YAML_DEPTH} levels")
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = total - before + 1
        elif isinstance(event, yaml.AliasEvent):
            if any(anchor == event.anchor for anchor, _ in opened):
                raise InputError(f"line {line}: the alias '{event.anchor}' refers to itself")
            total += sizes.get(event.anchor, 1)
        total += 1
        if total > limits.YAML_VALUES:
            raise InputError(f"line {line}: more values than the limit of {limits.YAML_VALUES:,}, counting aliases")
    return total


def parse_yaml(text: str, path: Path | None = None, included: list[int] | None = None, depth: int = 0) -> Any:
    """Plain data. With a `path`, `!include` brings in YAML and NetCDF files from beside it.

    The includes pass on `included`, the number of values in each file so far, and their `depth` within each other.
    """
    sizes = [] if included is None else included

    def include(loader: _Loader, node: yaml.Node) -> object:
        if path is None or not isinstance(node.value, str):
            raise InputError("!include takes the name of a file, and only within a file")
        if depth > 10 or len(sizes) > limits.INCLUDES:
            raise InputError(f"more than {limits.INCLUDES} includes, or 10 within each other; does one include itself?")
        target = path.parent / node.value
        with about(target):
            if target.suffix.lower() in (".nc", ".nc4"):
                sizes.append(0)
                return as_mapping(target)
            return parse_yaml(read_text(target), target, sizes, depth + 1)

    def include_if_readable(loader: _Loader, node: yaml.Node) -> object:
        try:
            return include(loader, node)
        except InputError as error:
            return Unread(str(error))

    class IncludingLoader(_Loader):
        """A class for this file alone, as PyYAML keeps its constructors in the class."""

    IncludingLoader.add_constructor("!include", include)
    IncludingLoader.add_constructor(_OPTIONAL_INCLUDE, include_if_readable)
    try:
        sizes.append(_size(text))
        limits.require_at_most(sum(sizes), limits.YAML_VALUES, "values")
        return IncludingLoader(text).get_single_data()
    except yaml.MarkedYAMLError as error:
        where = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{where}not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, TypeError, AttributeError) as error:
        raise InputError(f"not valid YAML: {str(error).splitlines()[0]}") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid YAML: {error}") from None


def read_yaml(path: Path) -> dict[str, Any]:
    """A file of keys and values, with its includes."""
    with about(path):
        data = parse_yaml(read_text(path), path)
        if not isinstance(data, dict):
            raise InputError("expected a YAML file of keys and values")
        return data


def line_of(path: Path, keys: Sequence[object]) -> int | None:
    """The line of a key in a file that has been read before, or of the nearest key above it."""
    node, line = yaml.compose(read_text(path), _Base), None
    for key in keys:
        if isinstance(node, yaml.MappingNode):
            for key_node, value_node in node.value:
                if key_node.value == key:
                    line, node = key_node.start_mark.line + 1, value_node
                    break
        elif isinstance(node, yaml.SequenceNode) and isinstance(key, int) and key < len(node.value):
            node = node.value[key]
            line = node.start_mark.line + 1
    return line


def dump_yaml(data: object) -> str:
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=120)
