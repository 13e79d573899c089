"""What the first file of trials tells of a study, where its study.yaml does not."""

from collections.abc import Iterator
from contextlib import suppress

from feederlab.store import earlier
from feederlab.store.folder import Folder
from feederlab.store.layout import is_among_the_trials
from feederlab.store.ownership import forms


def first_stored_kind(study: Folder) -> str | None:
    return next((kind for _, kind in _parts(study)), None)


def first_stored_arm(study: Folder) -> str | None:
    """The first arm of the study's first command."""
    import pyarrow as pa
    from pyarrow import parquet

    for name, _ in _parts(study):
        with (
            suppress(pa.ArrowException, OSError, IndexError),
            pa.OSFile(str(study.local(name))) as file,
        ):
            return parquet.ParquetFile(file).read(["arm"], use_threads=False)["arm"][0].as_py()
    return None


def _parts(study: Folder) -> Iterator[tuple[str, str]]:
    """Each file that holds trials, with their kind."""
    for name in filter(is_among_the_trials, study.files("trials")):
        schema = forms.schema_in(study.local(name))
        if schema is not None and not forms.lacking_for_a_part(schema):
            yield name, forms.kind_named_in(schema) or earlier.KIND
