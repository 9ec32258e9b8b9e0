# Quenches in SU(N) spin chains (arXiv:1705.00851). The settings are in config.yaml.

from pathlib import Path

# Not workflow.basedir, which in a module is the folder of the workflow that imports it.
ROOT = Path(str(workflow.current_basedir))


# A workflow that imports this one has its own first page.
if workflow.modifier.base_snakefile is None:

    report: "workflow/report/study.rst"


include: "workflow/rules/config.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/needs.smk"
include: "workflow/rules/hooks.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/paper_checks.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/real_time.smk"
include: "workflow/rules/scans.smk"
include: "workflow/rules/bipartitions.smk"
include: "workflow/rules/validate.smk"


rule all:
    default_target: True
    input:
        rules.verdict.output,
