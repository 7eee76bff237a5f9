"""The names under which results are stored. A class keeps its name wherever it moves."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

Result = TypeVar("Result", bound=type)
Fields = dict[str, Any]
Upgrade = Callable[[Fields], Fields]


@dataclass(frozen=True)
class StoredForm:
    name: str
    result_class: type
    upgrades: tuple[Upgrade, ...]

    @property
    def version(self) -> int:
        return 1 + len(self.upgrades)


FORMS_BY_NAME: dict[str, StoredForm] = {}
FORMS_BY_CLASS: dict[type, StoredForm] = {}


def stored(name: str, *upgrades: Upgrade) -> Callable[[Result], Result]:
    """Return a decorator that lets a dataclass be stored under `name`, which may never change.

    A new field needs only a default. To rename or remove a field, or to change what it means,
    append an upgrade: a function from the fields of the last version to those of the next.
    """

    def register(result_class: Result) -> Result:
        taken = FORMS_BY_NAME.get(name)
        if taken and repr(taken.result_class) != repr(result_class):  # a reload is no clash
            raise TypeError(f'"{name}" is already the stored name of {taken.result_class}')
        form = StoredForm(name, result_class, upgrades)
        FORMS_BY_NAME[name] = FORMS_BY_CLASS[result_class] = form
        return result_class

    return register
