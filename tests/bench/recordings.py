#!/usr/bin/python3
"""Runs each kind of recording at two lengths, and compares the CPU time and the peak memory.

Usage: recordings.py BUILD_FOLDER [SECONDS [KIND...]]

The rig rests before a noisy picture, so the map does not grow. The images are small, so that
whatever does grow stands out. It fails if time or memory grow faster than they should.
"""

import os
import pathlib
import random
import shutil
import struct
import subprocess
import sys
import tempfile

from PIL import Image

WRITE_BAGS = pathlib.Path(__file__).parent.parent / "devices/recordings/write-bags.py"
BAGS = ("plain.bag", "lz4.bag", "bz2.bag", "open.bag", "sqlite", "zstd-files")
KINDS = ("euroc", "own.mcap", *BAGS, "images", "video")
EPOCH_NS, FRAME_NS, IMU_NS = 1_400_000_000 * 10**9, 50_000_000, 5_000_000
MOST_TIME_RATIO, MOST_MEMORY_RATIO = 12, 1.1
CAMERA = """sensor_type: camera
resolution: [160, 120]
camera_model: pinhole
intrinsics: [100, 100, 80, 60]
distortion_model: none
T_BS: {data: [0, 0, 1, 0, -1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, 1]}
"""


def write_euroc(folder: pathlib.Path, seconds: int) -> None:
    for name in ("cam0/data", "imu0", "state_groundtruth_estimate0"):
        (folder / name).mkdir(parents=True)
    draws = random.Random(1)
    scene = Image.frombytes("L", (20, 15), draws.randbytes(300)).resize((160, 120), Image.NEAREST)
    for index in range(64):
        noise = Image.frombytes("L", scene.size, draws.randbytes(160 * 120))
        Image.blend(scene, noise, 0.03).save(folder / f"{index}.png")
    with open(folder / "cam0/data.csv", "w", encoding="ascii") as table:
        for index in range(seconds * 10**9 // FRAME_NS):
            name = f"{EPOCH_NS + index * FRAME_NS}.png"
            os.link(folder / f"{index % 64}.png", folder / "cam0/data" / name)
            table.write(f"{name[:-4]},{name}\n")
    with (open(folder / "imu0/data.csv", "w", encoding="ascii") as imu,
          open(folder / "state_groundtruth_estimate0/data.csv", "w", encoding="ascii") as truth):
        for time_ns in range(EPOCH_NS, EPOCH_NS + seconds * 10**9, IMU_NS):
            values = (f"{mean + draws.gauss(0, 0.002):.5f}" for mean in (0, 0, 0, 0, 0, 9.81))
            imu.write(f"{time_ns},{','.join(values)}\n")
            truth.write(f"{time_ns},0,0,0,1,0,0,0\n")
    (folder / "cam0/sensor.yaml").write_text(CAMERA)


def write_tlog(table: pathlib.Path, path: pathlib.Path) -> None:
    """As HIGHRES_IMU in MAVLink 1."""
    with open(table, encoding="ascii") as rows, open(path, "wb") as log:
        for index, row in enumerate(rows):
            time_ns, *fields = row.split(",")
            values = [float(field) for field in fields[3:] + fields[:3]] + [0] * 7
            frame = bytes([62, index % 256, 1, 1, 105])
            frame += struct.pack("<Q13fH", 10**6 + index * IMU_NS // 1000, *values, 63)
            crc = 0xFFFF
            for byte in frame + bytes([93]):
                low = (byte ^ crc ^ (byte ^ crc) << 4) & 0xFF
                crc = crc >> 8 ^ low << 8 ^ low << 3 ^ low >> 4
            log.write(struct.pack(">Q", int(time_ns) // 1000) + b"\xfe" + frame + struct.pack("<H", crc))


def write_kind(kind: str, euroc: pathlib.Path, cli: pathlib.Path, seconds: int) -> pathlib.Path:
    path = euroc.parent / kind
    if kind == "own.mcap":
        subprocess.run([cli, "convert", euroc, path], check=True, capture_output=True)
    elif kind in BAGS:
        subprocess.run([WRITE_BAGS, euroc, euroc.parent, kind], check=True)
    elif kind != "euroc":
        path.mkdir()
        shutil.copy(euroc / "state_groundtruth_estimate0/data.csv", path / "truth.csv")
    if kind == "images":
        (path / "frames").symlink_to(euroc / "cam0/data")
        shutil.copy(euroc / "imu0/data.csv", path / "imu.csv")
    elif kind == "video":
        write_tlog(euroc / "imu0/data.csv", path / "flight.tlog")
        pipeline = (f"multifilesrc location=%d.png loop=true num-buffers={seconds * 20} "
                    "caps=image/png,framerate=20/1 ! pngdec ! videorate ! videoconvert ! "
                    "video/x-raw,format=I420 ! x264enc key-int-max=20 speed-preset=veryfast ! "
                    "mp4mux ! filesink location=../video/flight.mp4")
        subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], cwd=euroc, check=True)
    return path.with_suffix(".bag.active") if kind == "open.bag" else path


def measure(build: pathlib.Path, path: pathlib.Path, rig: pathlib.Path) -> list[float]:
    """CPU seconds and peak MB of a run, and the milliseconds to open and to seek."""
    # GNU time, because a child's own figure would start from this program's size.
    run = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", build / "app/pelorus-cli", "run", path,
                          "--rig", rig, "--out", rig.parent / "results"],
                         check=True, capture_output=True, text=True)
    user_s, system_s, peak_kb = map(float, run.stderr.splitlines()[-1].split())
    seek = subprocess.check_output([build / "tests/bench/bench-seek", path], text=True)
    return [user_s + system_s, peak_kb / 1024, *map(float, seek.split())]


def main() -> int:
    build = pathlib.Path(sys.argv[1]).resolve()
    seconds = int(sys.argv[2]) if len(sys.argv) > 2 else 30
    print(f"| {seconds} s and {10 * seconds} s | CPU, s | Ratio | Peak memory, MB | Ratio "
          "| Opening, ms | A seek, ms |\n|---|---|---|---|---|---|---|")
    is_sound = True
    with tempfile.TemporaryDirectory() as scratch:
        folders = {length: pathlib.Path(scratch, str(length), "euroc") for length in (seconds, 10 * seconds)}
        for length, euroc in folders.items():
            write_euroc(euroc, length)
        for kind in sys.argv[3:] or KINDS:
            short, long = (measure(build, write_kind(kind, euroc, build / "app/pelorus-cli", length),
                                   euroc / "cam0/sensor.yaml") for length, euroc in folders.items())
            time_ratio, memory_ratio = long[0] / short[0], long[1] / short[1]
            is_sound &= time_ratio <= MOST_TIME_RATIO and memory_ratio <= MOST_MEMORY_RATIO
            print(f"| {kind} | {short[0]:.2f}, {long[0]:.1f} | {time_ratio:.1f} "
                  f"| {short[1]:.1f}, {long[1]:.1f} | {memory_ratio:.2f} "
                  f"| {short[2]:.0f}, {long[2]:.0f} | {short[3]:.1f}, {long[3]:.1f} |", flush=True)
    return 0 if is_sound else 1


if __name__ == "__main__":
    sys.exit(main())
