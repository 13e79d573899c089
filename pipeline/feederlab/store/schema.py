"""The columns of trials/*.parquet. docs/format.md describes them."""

import pyarrow as pa

from feederlab.sweeps.settings import SETTINGS

_TYPES = {int: pa.int64(), float: pa.float64(), str: pa.string(), bool: pa.bool_()}

# The column d_max is the instance's limit, whichever setting gave it.
COLUMN_OF = {name: "d_max_setting" if name == "d_max" else name for name in SETTINGS}

RESULTS = pa.schema(
    {
        "seed": pa.int64(),
        "d_max": pa.float64(),
        "length": pa.float64(),
        "fitness": pa.float64(),
        "feasible": pa.bool_(),
        "provably_infeasible": pa.bool_(),
        "feeders": pa.int64(),
        "iterations": pa.int64(),
        "spread": pa.float64(),
        "proved": pa.string(),
        "bound": pa.float64(),
        "replayable": pa.bool_(),
        "solve_seconds": pa.float64(),
        "tours": pa.list_(pa.list_(pa.int32())),
        "tour_lengths": pa.list_(pa.float64()),
        "group_wins": pa.list_(pa.int64()),
        "improvements": pa.list_(pa.int64()),
    }
)

# These are the same in all rows with one run_key.
HEADS = pa.schema(
    {
        "arm": pa.string(),
        **{COLUMN_OF[name]: _TYPES[rule.kind] for name, rule in SETTINGS.items()},
        "ports_digest": pa.string(),
        "brood": pa.list_(pa.string()),
        "solver": pa.string(),
        "solver_version": pa.string(),
        "run_key": pa.string(),
    }
)

TRIALS = pa.schema([HEADS.field("arm"), *RESULTS, *list(HEADS)[1:]])
