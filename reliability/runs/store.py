"""Keep the chunks (batches of samples) of a run in a folder, so that the run can be resumed."""

import json
import math
from collections.abc import Callable, Mapping
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from ...core.errors import ModelError
from ...core.io.files import write_text
from ...core.notices import Concern, Notice
from .provenance import REVISION, Provenance

FORMAT = 1
AGREEMENT = 0.02
"""The relative tolerance within which the failure probability of a stored chunk of samples must
match that of the same chunk solved again."""
Summary = dict[str, Any]
"""A JSON-ready dictionary: the sums and counts of one chunk of samples, or a run's header."""


def _read(path: Path) -> Summary | None:
    """Return the JSON object in a file, or None if the file is missing or damaged."""
    try:
        found = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return found if isinstance(found, dict) else None


def _is_earlier(record: Summary) -> bool:
    """Whether a stored run's header or chunk of samples is from an earlier revision of jettyfem.

    The number `REVISION` rises with each release that changes results.
    """
    return bool(record.get("revision", 0) < REVISION)


def _agree(stored: Summary, fresh: Summary) -> bool:
    """Whether two summaries of a chunk give nearly the same probability for every limit state."""
    old, new = (x.get("limit_states", {}) for x in (stored, fresh))
    return old.keys() == new.keys() and all(
        math.isclose(old[name]["sum"], new[name]["sum"], rel_tol=AGREEMENT) for name in old
    )


def another_run(folder: Path, difference: str) -> ModelError:
    """Return the error for a folder whose stored run differs from the run that is asked for.

    `difference` names what differs, such as "model" or "seed".
    """
    return ModelError(
        f"{folder} holds a run with another {difference}. "
        "Resume it as it was started, or choose another folder."
    )


def stored_header(folder: str | PathLike[str] | None) -> Summary:
    """Return the contents of `run.json` in a folder, or {} with no folder or no run in it."""
    return (Store(Path(folder)).found if folder else None) or {}


class Store:
    """The folder of a resumable sampling run.

    It holds the header `run.json`, which says what is being run, and a JSON summary of each
    finished chunk (batch of samples). `found` is the header, or None if there is none yet.
    """

    def __init__(self, folder: Path) -> None:
        self.folder, self._header = folder, folder / "run.json"
        self.found = _read(self._header)
        if self._header.exists() and not (
            self.found
            and self.found.get("format") == FORMAT
            and self.found.get("revision", 0) in range(REVISION + 1)
        ):
            raise ModelError(
                f"{self._header} is damaged, or of a later release: this one reads format "
                f"{FORMAT}, up to revision {REVISION}. Upgrade jettyfem, or choose another folder."
            )
        self._differs, self._notices = False, dict[str, Notice]()

    def _chunks(self) -> list[Path]:
        return sorted(self.folder.glob("chunk-*.json"))

    def begin(
        self,
        current: Provenance,
        settings: Mapping[str, Any],
        record: Mapping[str, Any],
        *,
        solve_again: bool,
    ) -> None:
        """Write the header of a new run, or check that the stored run matches the current one.

        The `current` model and the `settings` must match. `record` is written to a new header too,
        but is never compared. With `solve_again`, a run of an earlier revision is moved aside and a
        new one begun.
        """
        self._current = current
        if self.found is None and self._chunks():
            raise ModelError(f"{self.folder} has chunks but no run.json. Choose an empty folder.")
        if self.found is not None:
            changed = [] if self._may_be_the_model(self.found) else ["model"]
            keys = dict.fromkeys([*settings, "evidence", "years"])
            changed += [key for key in keys if self.found.get(key) != settings.get(key)]
            if changed:
                raise another_run(self.folder, " and ".join(changed))
            records = (self.found, *map(_read, self._chunks())) if solve_again else ()
            if not any(x and _is_earlier(x) for x in records):
                return
            self._set_aside()
        hashes = {"model": current.model, "identity": current.identity, "probes": current.probes}
        self.found = {"format": FORMAT, "revision": REVISION, **hashes, **settings, **record}
        write_text(self._header, json.dumps(self.found, indent=2))

    def _may_be_the_model(self, header: Summary) -> bool:
        """Whether a stored run's header can belong to the current model.

        It can if the hashes match, or if an earlier release may account for the difference.
        """
        current = self._current
        if header.get("model") == current.model:
            return True
        if not (_is_earlier(header) and current.depends_on_release):
            return False
        if "identity" in header:
            return current.is_model and header["identity"] == current.identity
        # A header with only the combined hash cannot tell another release from another model,
        # but the outputs and variables of the first chunk may.
        outputs = (_read(self.folder / "chunk-0-0.json") or {}).get("outputs")
        return not outputs or (
            outputs["names"] == current.columns and len(outputs["ranks"][0]) == current.variables
        )

    def _set_aside(self) -> None:
        """Move the stored run's chunks, with a copy of its header, to a subfolder `superseded-N`.

        The header itself stays in place until it is overwritten.
        """
        places = (self.folder / f"superseded-{number}" for number in count(1))
        place = next(x for x in places if not x.exists())
        write_text(place / self._header.name, json.dumps(self.found, indent=2))
        try:
            for path in self._chunks():
                path.replace(place / path.name)
        except OSError as error:
            raise ModelError(
                f"{error.filename}: cannot be moved to {place}: {error.strerror}. Close it if "
                "another program has it open, or choose another folder."
            ) from None

    def get(self, stream: int, index: int, solve: Callable[[int], Summary]) -> Summary | None:
        """Return a chunk's stored summary, or None if it is missing, damaged or of another model.

        A chunk of an earlier release is returned even if its values differ. To detect that for a
        warning, the first such chunk is computed again by `solve(index)` and compared.
        """
        found = _read(self.folder / f"chunk-{stream}-{index}.json")
        if not (found and self.found):
            return None
        is_current = found.get("model", self.found.get("model")) == self._current.model
        if not _is_earlier(found):
            return self._with_notices(found) if is_current else None
        self._differs |= not is_current
        # Of revision 0, only mc and sobol drew the same samples as this release does.
        is_comparable = "revision" in found or self.found.get("method") in ("mc", "sobol")
        if is_comparable and index == 0 and self._current.depends_on_release and not self._differs:
            self._differs = not _agree(found, fresh := solve(index))
            self._notices |= {x: x for x in fresh["cautions"] if isinstance(x, Notice)}
        return self._with_notices(found)

    def _with_notices(self, summary: Summary) -> Summary:
        """Return a stored summary with its warning texts turned back into `Notice` objects.

        A warning whose kind is not known stays plain text.
        """
        for x in summary.get("notices", ()):
            self._notices[x["text"]] = Notice(x["text"], Concern(x["kind"]), x["place"])
        cautions = summary.get("cautions", {})
        return summary | {"cautions": {self._notices.get(k, k): x for k, x in cautions.items()}}

    def put(self, stream: int, index: int, summary: Summary) -> None:
        """Write a chunk's summary to its JSON file, with the current revision and model hash."""
        notices = [x.to_dict() for x in summary["cautions"] if isinstance(x, Notice)]
        record = summary | {"notices": notices, "revision": REVISION, "model": self._current.model}
        write_text(self.folder / f"chunk-{stream}-{index}.json", json.dumps(record))

    @property
    def warnings(self) -> list[Notice]:
        """A list with one warning if stored samples of an earlier release differ from today's.

        The list is empty otherwise.
        """
        text = (
            f"the samples in {self.folder} were stored by an earlier release, and their values "
            "differ from today's. Solve them again with --solve-again (in Python, "
            "solve_again=True)."
        )
        return [Notice(text, Concern.INACCURATE)] * self._differs
