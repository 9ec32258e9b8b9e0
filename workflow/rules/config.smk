# Reads and checks the config, as STUDY, before any job starts.

import sys

from nestedquench import InputError
from nestedquench.study.config import announcement, check_tensors, find_configs, read_config


def read_study():
    if workflow.modifier.base_snakefile is not None:
        # As a module: the folder's files and the command line belong to the importing workflow.
        return read_config([], config), ["from the importing workflow"] if config else []
    # Not `configfile:` and `config`: they read UTF-8 only, guess types, and miss the working folder.
    found = find_configs(ROOT / "config.yaml", Path.cwd())
    given = [Path(file) for file in workflow.configfiles]
    overrides = workflow.config_settings.config
    return read_config(found, overrides, given), [*found, *given, *["--config"] * bool(overrides)]


try:
    STUDY, SOURCES = read_study()
    # Every cluster job reads the config again.
    if workflow.is_main_process:
        print(announcement(STUDY, SOURCES), file=sys.stderr)
        check_tensors(STUDY)
except InputError as error:
    print(f"error in the config: {error}", file=sys.stderr)
    sys.exit(2)
