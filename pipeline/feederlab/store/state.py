"""What tells whether a study has changed since something was made from it."""

import json
from contextlib import suppress

from feederlab.store.folder import Folder, ForeignFileError
from feederlab.store.layout import FAILURES, PUBLISHED, REPORT, SUMMARY
from feederlab.store.manifest import Manifest, plain_record
from feederlab.store.stored_sweeps import to_plain
from feederlab.support.digests import digest
from feederlab.version import __version__


def state_of(folder: Folder, manifest: Manifest) -> str:
    """A digest of all that the summary, the report and MLflow show. A copy has the same."""
    sizes = {name: size for name, (size, _) in folder.files("trials").items()}
    failures = folder.files().get(FAILURES, [0])[0]
    sweeps = repr([to_plain(sweep) for sweep in manifest.sweeps])
    return digest(
        sizes,
        failures,
        sweeps,
        manifest.baseline,
        manifest.margin,
        manifest.labels,
        manifest.planned_seeds,
        repr(
            [
                plain_record(manifest.kind, known) | {"of": of}
                for of, known in manifest.records.items()
            ]
        ),
        repr(sorted(manifest.notes.items())),
        repr([(c.name, sorted(c.figures.items()), *c[2:]) for c in manifest.published]),
        __version__,
    )


def _edition(folder: Folder, manifest: Manifest) -> str:
    """The state, the last command, which the text speaks of, and the files that were written."""
    files = {name: stamp for name, stamp in folder.files().items() if name in (SUMMARY, REPORT)}
    for name in ("tables", "figures", "records", "arm"):
        files |= folder.files(name)
    command = {key: value for key, value in manifest.commands[-1].items() if key != "started"}
    searched = repr((manifest.search, manifest.racing))
    return digest(state_of(folder, manifest), searched, command, str(folder), files)


def note_published(folder: Folder, manifest: Manifest, text: str) -> None:
    with suppress(ForeignFileError):  # It only saves time.
        folder.write(PUBLISHED, json.dumps({_edition(folder, manifest): text}))


def published_text(folder: Folder, manifest: Manifest) -> str | None:
    """The text that this command ended with before, if it would write and say the same again."""
    with suppress(OSError, ValueError, AttributeError):
        return json.loads(folder.read(PUBLISHED)).get(_edition(folder, manifest))
    return None
