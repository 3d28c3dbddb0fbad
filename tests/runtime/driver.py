"""A process for tests to signal: `driver FOLDER BACKEND GENERATIONS` resumes or starts a run, and saves it."""

import signal
import sys

from hotroll.io.run.results import build_run
from hotroll.io.run.store import Folder, save_run
from hotroll.model.options import Stop
from hotroll.runtime import coordinator_actor
from tests.runtime import support

signal.signal(signal.SIGINT, signal.default_int_handler)  # a test run in the background inherits it as ignored
coordinator_actor.CHECKPOINT_SECONDS = (0, 0)  # on threads, one in every epoch, so that kills fall on the writing too
folder = Folder(sys.argv[1])
folder.claim(resume=True)
try:
    stop = Stop(generations=int(sys.argv[3]))
    outcome = support.run(stop, backend=sys.argv[2], folder=folder, resume=folder.exists("checkpoint.arrow"))
except KeyboardInterrupt:
    sys.exit(130)
save_run(folder, build_run(support.POOL, outcome.plan, outcome=outcome), documents=False)
print(outcome.stopped_by)
