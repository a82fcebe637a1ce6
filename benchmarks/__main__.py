"""`python -m benchmarks [NAME]...` runs the named benchmarks, or all, each in a process of its own."""

import os
import subprocess
import sys

ON_GENERATED_DATA = ["kernel", "growth", "intake", "database", "scale", "locations", "zipkin", "atkins_iyogun"]
ON_REAL_DATA = [
    "savings",
    "exhaustive",
    "five_sets",
    "launches",
    "networks",
    "vn2",
    "lived_year",
    "monthly",
    "planning_time",
]

if __name__ == "__main__":
    available = ON_GENERATED_DATA + (ON_REAL_DATA if "JRP_OUTSIDE_DATA" in os.environ else [])
    if not sys.argv[1:] and available == ON_GENERATED_DATA:
        print(f"Without JRP_OUTSIDE_DATA, these are left out: {', '.join(ON_REAL_DATA)}")
    for name in sys.argv[1:] or available:
        print(f"\n== {name}", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
