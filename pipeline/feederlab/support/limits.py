"""The largest inputs that feederlab accepts. Anything larger is refused before memory is taken."""

MAX_PORTS = 10_000
MAX_TRIALS = 20_000_000
MAX_CONFIGURATIONS = 100_000
MAX_SEED = 2**63 - 1
MAX_NESTING = 64  # of JSON and XML
MAX_FILE_BYTES = 200 * 2**20
