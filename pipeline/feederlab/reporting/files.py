"""What publishing may write, which can be asked before the report's libraries are loaded."""

from collections.abc import Iterable

from feederlab.arms.kind import Kind
from feederlab.store.layout import SUMMARY, report_files
from feederlab.sweeps.sweep import Sweep


def files_to_publish(kind: Kind, sweeps: Iterable[Sweep], with_report: bool) -> dict[str, None]:
    """The names of the files, in the form that `Folder.refuse_foreign` takes."""
    settings = {kind.time_per_size, *(name for sweep in sweeps for name in sweep.axes)} - {""}
    return dict.fromkeys([SUMMARY, *(report_files(kind, settings) if with_report else ())])
