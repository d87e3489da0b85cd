"""Print the table of docs/intervals.md. Arguments pick groups of cases by name."""

import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.calibration import cases
from benchmarks.calibration.scoring import KINDS, score
from benchmarks.calibration.sold_logs import sold_logs

GROUPS = (cases.simulations, cases.values_from_data, cases.logs, sold_logs)
KNOWN = {group.__name__: group for group in GROUPS}


def _line(place: tuple[str, int]) -> tuple[str, bool]:
    case = list(KNOWN[place[0]]())[place[1]]
    found = score(case, range(case.data_sets))
    covered = [f"{found.coverage[kind]:.0%}" if kind in found.coverage else "" for kind in KINDS]
    leads = [f"{found.noticed:.0%}", f"{found.false_leads:.1%}", f"{found.true_leads:.0%}"]
    cells = [case.name, f"{case.data_sets:,}", *covered, *leads]
    return f"| {' | '.join(cells)} |{'' if found.passes else ' **fails**'}", found.passes


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(KNOWN):
        sys.exit(f"No group is called {unknown.pop()!r}. Choose from: {', '.join(KNOWN)}.")
    places = [(name, i) for name in sys.argv[1:] or KNOWN for i, _ in enumerate(KNOWN[name]())]
    print("| Data | Sets | Means | Lifts | Ratios | Notice | False lead | True lead |")
    print("|---" * 8 + "|")
    failures = 0
    with ProcessPoolExecutor() as pool:
        for line, passes in pool.map(_line, places):
            print(line, flush=True)
            failures += not passes
    sys.exit(f"{failures} cases fail." if failures else 0)


if __name__ == "__main__":
    main()
