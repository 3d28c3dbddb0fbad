"""Solves one request after another with whichever hotroll is on the path: a line of JSON in, a line of JSON out."""

import json
import sys

import hotroll

if __name__ == "__main__":
    for line in sys.stdin:
        path, rules, settings = json.loads(line)
        result = hotroll.solve(hotroll.Problem(path, rules=rules), **settings)
        last = max(result.history["epoch"].to_pylist())
        steps = sum(row["steps"] for row in result.history.to_pylist() if row["epoch"] == last and row["island"] >= 0)
        facts = {key: result.summary[key] for key in ("objective", "feasible", "generations", "search_seconds")}
        print(json.dumps(facts | {"steps": steps, "units": result.sequences}), flush=True)
