# Quenches in the SU(3) Lai-Sutherland chain (arXiv:1705.00851). The settings are in config.yaml.

import sys
from pathlib import Path

from nestedquench import InputError
from nestedquench.study.config import check_tensors, read_config

ROOT = Path(workflow.basedir)

# Not `configfile:` and `config`: they read UTF-8 only, guess types, and miss the working folder.
try:
    STUDY = read_config(
        defaults=[ROOT / "config.yaml", Path("config.yaml")],
        overrides=workflow.config_settings.config,
        given=[Path(file) for file in workflow.configfiles],
    )
    # Every cluster job reads this file again.
    if not workflow.remote_exec:
        check_tensors(STUDY)
except InputError as error:
    print(f"error in the config: {error}", file=sys.stderr)
    sys.exit(2)


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/paper_checks.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/validate.smk"


rule all:
    default_target: True
    input:
        rules.verdict.output,
