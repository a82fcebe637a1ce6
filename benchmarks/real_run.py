"""`jrp run` on all of the real data, as a whole process, under each method."""

import tempfile

from benchmarks.common import SAMPLE, jrp, real_data


def main() -> None:
    for method in ("calibrated", "paper"):
        jrp("simulate", SAMPLE, "--supplier", "A", "--set", f"method={method}")  # compiles the kernel if need be
        with tempfile.TemporaryDirectory() as out:
            took, gib, summary = jrp("run", real_data(), "--out", out, "--set", f"method={method}")
        print(f"{method}: {took:.0f} s, {gib:.2f} GiB. {summary.splitlines()[0]}")


if __name__ == "__main__":
    main()
