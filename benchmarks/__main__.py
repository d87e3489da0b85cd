"""Print the table of docs/performance.md. Arguments pick groups of rows by name."""

import sys

from benchmarks.bidding import equilibria, sealed_rules
from benchmarks.commands import startup
from benchmarks.explorer import explorer
from benchmarks.growth import growth, memory, scaling
from benchmarks.logs import logs, short_logs
from benchmarks.markets import learners, markets
from benchmarks.mechanisms import mechanisms, own_policies, refresh
from benchmarks.options import distributions, engines, queues, workers
from benchmarks.peers import assignment, graphs, one_item, vcg
from benchmarks.recovery import recovery

GROUPS = (
    *(vcg, one_item, graphs, assignment),
    *(own_policies, mechanisms, refresh, logs, short_logs, recovery),
    *(sealed_rules, equilibria),
    *(distributions, engines, queues, workers),
    *(markets, learners),
    *(scaling, growth, memory),
    *(startup, explorer),
)
MET = {True: "yes", False: "**no**", None: ""}

known = {group.__name__: group for group in GROUPS}
if unknown := set(sys.argv[1:]) - set(known):
    sys.exit(f"No group is called {unknown.pop()!r}. Choose from: {', '.join(known)}.")
print("| Work | Reference | Ours | Reference's | Result | Target | Met |\n" + "|---" * 7 + "|")
for name in sys.argv[1:] or known:
    for row in known[name]():
        print("| " + " | ".join([*row[:-1], MET[row.met]]) + " |", flush=True)
