"""Time Pelorus and a plain OpenCV front end on one recording, in one run.

usage: compare.py BUILD_FOLDER EUROC_FOLDER
"""
import ctypes
import json
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import cv2

FRAMES = 300
CORNERS = 200


def timed(times_ms: list[float], work: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """Call `work`, and note the CPU time that it took."""
    start_s = time.thread_time()
    result = work(*args, **options)
    times_ms.append((time.thread_time() - start_s) * 1000)
    return result


def time_opencv(recording: Path) -> tuple[float, float, float]:
    """Median milliseconds to detect, to track, and for both after equalising."""
    # Keep freed memory, since page faults would slow OpenCV and so flatter us.
    for option, value in ((-1, 2**30), (-4, 0)):  # M_TRIM_THRESHOLD, M_MMAP_MAX
        ctypes.CDLL(None).mallopt(option, value)
    cv2.setNumThreads(1)
    paths = sorted(recording.glob("**/cam0/data/*"))[:FRAMES]
    if len(paths) < 2:
        sys.exit(f"{recording}: there are no images in cam0/data. Give a EuRoC folder.")
    equalise: list[float] = []
    detect: list[float] = []
    track: list[float] = []
    images = (timed(equalise, cv2.equalizeHist, cv2.imread(str(p), 0)) for p in paths)
    before = next(images)
    for image in images:
        corners = timed(detect, cv2.goodFeaturesToTrack, before, CORNERS, 0.01, 10)
        timed(track, cv2.calcOpticalFlowPyrLK, before, image, corners, None, winSize=(15, 15), maxLevel=3)
        before = image
    return median(detect), median(track), median(map(sum, zip(equalise, detect, track)))


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode != 0:
        sys.exit(result.stderr)
    return result


def main(build: Path, recording: Path) -> None:
    detect_ms, track_ms, whole_ms = time_opencv(recording)
    table = run(build / "tests/bench/bench-stages", recording).stdout
    medians = {name: float(ms) for name, ms in re.findall(r"^(\w+) alone +\S+ +(\S+)", table, re.M)}
    cli = run("/usr/bin/time", "--format=%M", build / "app/pelorus-cli", "run", recording, "--json")
    report = json.loads(cli.stdout)
    ours_ms = report["frontend_ms"] + report["filter_ms"]

    print(table)
    print(f"OpenCV {cv2.__version__}: detection {detect_ms:.2f} ms, tracking {track_ms:.2f} ms, "
          f"its whole front end {whole_ms:.2f} ms")
    print(f"With the pyramid, detection is {detect_ms / (medians['detection'] + medians['pyramid']):.1f} "
          f"and tracking {track_ms / (medians['tracking'] + medians['pyramid']):.1f} times as fast")
    print(f"pelorus-cli run: {ours_ms:.2f} ms per frame for front end and filter, "
          f"{ours_ms / whole_ms:.2f} of OpenCV's front end alone")
    print(f"Peak memory {int(cli.stderr.split()[-1]) / 1024:.0f} MiB")
    if report["ate_rmse_m"] is not None:
        print(f"Error {report['ate_rmse_m']:.4f} m RMS")

    table = run("xvfb-run", "-a", "-s", "-screen 0 1600x1000x24", build / "tests/gui/bench-rerun", recording).stdout
    print()
    print("\n".join(line for line in table.splitlines() if not re.match(r"#|ok |1\.\.", line)))
    rerun_ms = float(re.findall(r"^whole re-run +(\S+)", table, re.M)[0])
    print(f"A re-run takes as long as {rerun_ms / whole_ms:.0f} frames of OpenCV's front end")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
