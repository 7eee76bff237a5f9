"""Refuses to load where a user's own module hides one of our top-level packages."""

import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = ("twin", "connectors", "dashboards", "flows")


def _hiding(name: str) -> Path | None:
    """Return the file or folder that `import name` would load in place of ours, if any."""
    ours = Path(__file__).parent.parent / name / "__init__.py"
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        origin = spec.origin if (spec := find_spec(name)) else None
    if not origin or not ours.is_file() or Path(origin).resolve() == ours.resolve():
        return None
    found = Path(origin)
    return found.parent if found.stem == "__init__" else found


for _name in _PACKAGES:
    if _path := _hiding(_name):
        raise ImportError(
            f'{_path} hides Spanwatch\'s own package "{_name}". Rename it, for example to '
            f"my_{_path.name}. Spanwatch needs the names {', '.join(_PACKAGES)}",
            name=_name,
            path=str(_path),
        )
