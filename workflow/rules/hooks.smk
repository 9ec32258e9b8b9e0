# A result survives until its replacement exists, and an outdated one never passes for new.
#
# Snakemake deletes a job's output when the job starts. And with keep-incomplete, it records as up
# to date whatever output a failed job has, even if sbatch refused the job.

from nestedquench.study.spares import Spares

SPARES = Spares()


def logs_of_cluster_jobs():
    unfinished = [job for job in workflow.dag.needrun_jobs() if not job.is_local]
    return [Path(log) for job in unfinished for log in job.log if Path(log).is_file()]


def errors_in(log):
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
    return [line for line in lines if line.startswith("error: ")]


def keep_results():
    record = workflow.persistence.finished

    async def record_if_replaced(job):
        if SPARES.release(job.output):
            await record(job)

    workflow.persistence.finished = record_if_replaced
    for job in workflow.dag.needrun_jobs():
        SPARES.keep(job.output)


def put_back_results():
    for job in workflow.dag.needrun_jobs():
        if SPARES.lost(job.output):
            # Marked as unfinished first, so that the next run makes them again in any case.
            workflow.persistence.started(job)
            logger.warning(f"Outdated, and kept until replaced: {', '.join(job.output)}")
        SPARES.put_back(job.output)


onstart:
    keep_results()
    # An earlier run's failure must not be reported for this one.
    for old_log in filter(errors_in, logs_of_cluster_jobs()):
        old_log.unlink()


onerror:
    put_back_results()
    # Snakemake blames every member of a group, and the terminal of a cluster job is a file.
    for job_log in logs_of_cluster_jobs():
        for line in errors_in(job_log):
            logger.error(f"{line} (log: {job_log})")
