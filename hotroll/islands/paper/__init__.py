"""The algorithm as Chen, Yang and Wu published it: `hdaic`, and `daic` without the annealing."""
