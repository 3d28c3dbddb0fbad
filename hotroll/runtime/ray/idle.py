"""A script that stands in for an agent of a private Ray: a node will not run without them, and stops when one does."""

import os
import time

if __name__ == "__main__":
    node = os.getppid()
    while os.getppid() == node:
        time.sleep(1)
