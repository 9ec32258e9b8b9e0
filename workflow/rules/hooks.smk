# A result survives until its replacement exists, and an outdated one never passes for new.
#
# Snakemake deletes a job's output when the job starts. And with keep-incomplete, it records as up
# to date whatever output a failed job has, even if sbatch refused the job.

from nestedquench.study.spares import Spares

SPARES = Spares()


def unfinished_jobs():
    """Of these rules, and not of a workflow that imports them."""
    waiting = workflow.dag.needrun_jobs()
    return [job for job in waiting if Path(job.rule.snakefile).is_relative_to(ROOT / "workflow")]


def cluster_errors():
    """Pairs of a log and a line. The terminal of a cluster job is a file that nobody sees."""
    logs = [Path(log) for job in unfinished_jobs() if not job.is_local for log in job.log]
    for log in filter(Path.is_file, logs):
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
        yield from ((log, line) for line in lines if line.startswith("error: "))


def on_start():
    record = workflow.persistence.finished

    async def record_if_replaced(job):
        if SPARES.release(job.output):
            await record(job)

    workflow.persistence.finished = record_if_replaced
    for job in unfinished_jobs():
        SPARES.keep(job.output)
    # An earlier run's failure must not be reported for this one.
    for log, _ in cluster_errors():
        log.unlink(missing_ok=True)


def on_error():
    for job in unfinished_jobs():
        if SPARES.lost(job.output):
            # Marked as unfinished first, so that the next run makes them again in any case.
            workflow.persistence.started(job)
            logger.warning(f"Outdated, and kept until replaced: {', '.join(job.output)}")
        SPARES.put_back(job.output)
    # Snakemake blames every member of a group.
    for log, line in cluster_errors():
        logger.error(f"{line} (log: {log})")


onstart:
    on_start()


onerror:
    on_error()
