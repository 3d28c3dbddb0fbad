from hotroll.sweeps.job import carry_out


def run_jobs_here(jobs, address, interrupt, take):
    """In place of `hotroll.sweeps.tasks.run_jobs`, for tests that need no Ray."""
    for key, job in jobs.items():
        take(key, carry_out(job.base, job.changes, job.options, job.stop))
