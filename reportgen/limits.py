"""The most that is accepted. Each is far above real use; docs/limits.md lists them."""

SPEC_BYTES = 1_000_000
YAML_DEPTH = 20
YAML_VALUES = 50_000  # with aliases expanded
TEXT_CHARACTERS = 10_000  # in a definition or a change history
NAME_CHARACTERS = 400  # in any other text

DATA_BYTES = 5_000_000
UNZIPPED_BYTES = 50_000_000  # a workbook or Word file, unpacked
DATA_ROWS = 10_000
DATA_COLUMNS = 500
DATA_PARTICIPANTS = 1_000

PLANNED_DOSES = 50
ALL_DOSES = 120  # planned, with the candidates of every compared design
PARTICIPANTS = 500
PRIOR_PARTS = 10
COHORT_SIZE = 20
EXPANSION_COHORTS = 20
SCENARIOS = 200
CALIBRATED_DESIGNS = 5_000
COMPARED_DESIGNS = 100
TRIALS = 10_000_000
RANDOM_SCENARIOS = 1_000_000
