"""Whether a study may add to the runs that a store holds."""

from typing import Any

from seisdask.engine.layout import NOTES
from seisdask.engine.store import Place, Store, differences
from seisdask.engine.table import RunTable
from seisdask.errors import InputError
from seisdask.models.batch import Status
from seisdask.study.study import Study

_MOST_LISTED = 8


def admit(study: Study, store: Store, restart: bool) -> None:
    """Leave the store ready for the study, or refuse and leave it untouched."""
    stored = {} if restart else store.description()
    if not stored:
        store.clear()
        return
    wanted = study.identity()
    changes = _record_changes(stored["identity"].pop("records"), wanted.pop("records"))
    if changes := differences(stored["identity"], wanted) + changes:
        if _has_responses(store.root):
            raise _refusal(store, changes, "Undo the change, choose another --out")
        store.clear()
    for name, analysis in study.analyses.items():
        place = store.root / name
        if before := place.attributes().get("identity"):
            changes = differences(before, analysis.identity(study.problem))
            if changes and _has_responses(place):
                lines = [f"analyses.{name}.{change}" for change in changes]
                raise _refusal(store, lines, "Undo the change, give the analysis a new name")


def _has_responses(place: Place) -> bool:
    """Failed runs alone are not worth protecting."""
    if (table := RunTable.find(place)) is not None:
        for index in table.chunks:
            status = table.status(index)
            if ((status == Status.OK) | (status == Status.COLLAPSED)).any():
                return True
    return any(_has_responses(place / name) for name in place.open().group_keys() if name != NOTES)


def _record_changes(before: list[Any], after: list[Any]) -> list[str]:
    old, new = dict(before), dict(after)
    changes = [f"the record {name} was removed" for name in old if name not in new]
    changes += [f"the record {name} was added" for name in new if name not in old]
    changes += [
        f"the record {name} has other values"
        for name in new
        if old.get(name, new[name]) != new[name]
    ]
    return changes or ["the records are in another order"] * (list(old) != list(new))


def _refusal(store: Store, changes: list[str], advice: str) -> InputError:
    if len(changes) > _MOST_LISTED:
        changes[_MOST_LISTED:] = [f"and {len(changes) - _MOST_LISTED} more"]
    listed = "".join(f"\n  {change}" for change in changes)
    return InputError(
        f"The study has changed since the runs in {store.folder} were made:{listed}\n"
        f"{advice}, or add --restart to discard all those runs."
    )
