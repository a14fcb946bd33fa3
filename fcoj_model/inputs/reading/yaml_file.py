"""Reading a YAML file that a user wrote."""

from pathlib import Path
from typing import Any

import yaml

from fcoj_model.inputs.reading.grids import decode, unreadable


class _KeyTwice(yaml.MarkedYAMLError):
    pass


class _Loader(yaml.BaseLoader):
    """PyYAML's own keeps the last of two equal keys, without a word."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        lines: dict[str, int] = {}
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in lines:
                    problem = f"'{key.value}' is written twice, first on line {lines[key.value]}."
                    raise _KeyTwice(problem=problem, problem_mark=key.start_mark)
                lines[key.value] = key.start_mark.line + 1
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> Any:
    """Every scalar stays text, so that `007`, `no` and `2025-07` are still names."""
    file = str(path)
    try:
        return yaml.load(decode(file, path.read_bytes()), _Loader)
    except OSError as cause:
        raise unreadable(file, f"The file cannot be read ({cause.strerror}). Check the path.") from None
    except _KeyTwice as twice:
        message = f"{twice.problem} Join the two, or put `- ` before the one that begins a new entry."
        raise unreadable(file, message, twice.problem_mark.line + 1) from None
    except (yaml.YAMLError, RecursionError) as cause:
        mark = getattr(cause, "problem_mark", None)
        message = f"This is not YAML ({getattr(cause, 'problem', cause)}). Check the indentation and quotes."
        raise unreadable(file, message, mark and mark.line + 1) from None
