"""The columns that say which instance a run is on, and how far it is from the record.

A record may be corrected after its runs are stored. Their files are then written anew.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from feederlab.store.manifest import Manifest
from feederlab.store.trials.index import Trials
from feederlab.store.trials.schema import conformed
from feederlab.sweeps.labels import instance_names

_WRITTEN = ["instance", "best_known", "gap_known"]
_READ = ["run_key", "feasible", "cost"]


class Annotations:
    def __init__(self, manifest: Manifest) -> None:
        sweeps = [sweep for sweep in manifest.sweeps if sweep.file]
        names = instance_names({str(sweep.file) for sweep in sweeps})
        found: dict[str, tuple[str, float | None]] = {}
        for sweep in sweeps:
            name = names[str(sweep.file)]
            for configuration in sweep.configurations:
                known = manifest.records.get(configuration.problem)
                for key in map(configuration.key, sweep.arms):
                    if key not in found or name < found[key][0]:  # Two files may hold the same.
                        found[key] = name, known.cost if known else None
        self._keys = pa.array(found, pa.string())
        self._instances = pa.array([name for name, _ in found.values()], pa.string())
        self._records = pa.array([cost for _, cost in found.values()], pa.float64())

    def added_to(self, rows: pa.Table) -> pa.Table:
        if not len(self._keys):
            return rows
        places = pc.index_in(rows["run_key"], self._keys)
        known = self._records.take(places)
        cost = rows["cost"].to_numpy()
        with np.errstate(all="ignore"):
            gap = 100 * (cost / known.to_numpy() - 1)
        gaps = pa.array(gap, mask=~(rows["feasible"].to_numpy() & np.isfinite(gap)))
        for name, column in zip(_WRITTEN, (self._instances.take(places), known, gaps), strict=True):
            rows = rows.set_column(rows.column_names.index(name), name, column)
        return rows

    def bring_up_to_date(self, trials: Trials) -> None:
        schema = trials.schema
        keys = set(self._keys.to_pylist())
        few = pa.schema(map(schema.field, [*_READ, *_WRITTEN]))
        parts = trials.own_parts() if keys else {}
        for name in [name for name, part in parts.items() if keys & part.seeds.keys()]:
            stored = conformed(trials.read_part(name, few.names)[0], few)
            if not self.added_to(stored).select(_WRITTEN).equals(stored.select(_WRITTEN)):
                whole = conformed(trials.read_part(name, None)[0], schema)
                trials.write_part(name, self.added_to(whole))
        trials.refresh()
