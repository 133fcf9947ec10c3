"""How long `hamlet agreement` takes on the IIIC-IRR votes, from start to exit.

python -m benchmarks.agreement DATA_FOLDER
"""

import argparse
import subprocess
import sys
import time
from pathlib import Path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of agreement.csv.gz")
    table = parser.parse_args().data / "agreement.csv.gz"
    started = time.perf_counter()
    subprocess.run([Path(sys.executable).with_name("hamlet"), "agreement", table], check=True)
    print(f"It took {time.perf_counter() - started:.1f} s.")


if __name__ == "__main__":
    main()
