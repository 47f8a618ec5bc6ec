#!/usr/bin/python3
"""Writes a EuRoC folder again as other programs would have recorded it.

Usage: write-bags.py FOLDER OUT_FOLDER NAME...

ROS 1 bags are written by Debian's python3-rosbag. The names are the keys of WRITERS.
"""

import ctypes
import heapq
import io
import pathlib
import shutil
import sqlite3
import struct
import sys

try:
    import genpy
    import rosbag
    from geometry_msgs.msg import PoseStamped, TransformStamped
    from nav_msgs.msg import Odometry
    from PIL import Image as Picture
    from sensor_msgs.msg import CameraInfo, CompressedImage, Image, Imu
except ImportError as error:
    print(error, file=sys.stderr)
    sys.exit(77)

IMAGE_LATENCY_NS = 30_000_000


def rows(folder, sensor):
    with open(folder / sensor / "data.csv", encoding="utf-8") as table:
        for line in table:
            if line[0].isdigit():
                stamp, *fields = line.strip().split(",")
                yield int(stamp), sensor, fields


def samples(folder):
    """In the order of arrival, in which images are late."""
    late = lambda row: row[0] + (IMAGE_LATENCY_NS if row[1] == "cam0" else 0)
    sensors = ("imu0", "cam0", "state_groundtruth_estimate0")
    for row in heapq.merge(*(rows(folder, sensor) for sensor in sensors), key=late):
        yield late(row), *row


def ros_time(time_ns):
    return genpy.Time(*divmod(time_ns, 10**9))


def fill(target, names, values):
    for name, value in zip(names, values):
        setattr(target, name, float(value))


def image_message(path, encoding):
    if encoding == "file":
        return CompressedImage(format=path.suffix[1:], data=path.read_bytes())
    picture = Picture.open(path).convert("L")
    width, height = picture.size
    data = picture.tobytes()
    if encoding == "mono16":  # with 12 bits in use
        data = struct.pack(f"<{len(data)}H", *(level << 4 for level in data))
    return Image(height=height, width=width, encoding=encoding, step=len(data) // height, data=data)


def messages(folder, encoding="mono8", pose_type=PoseStamped):
    for log_ns, time_ns, sensor, fields in samples(folder):
        if sensor == "cam0":
            topic = "/cam0/image_raw"
            message = image_message(folder / "cam0/data" / fields[0], encoding)
            message.header.frame_id = "cam0_optical"
        elif sensor == "imu0":
            topic, message = "/imu0", Imu()
            fill(message.angular_velocity, "xyz", fields)
            fill(message.linear_acceleration, "xyz", fields[3:])
            message.header.frame_id = "imu"
        else:
            topic, message = "/truth", pose_type()
            pose = message.pose.pose if pose_type is Odometry else message.pose
            fill(pose.position, "xyz", fields)
            fill(pose.orientation, "wxyz", fields[3:])
        message.header.stamp = ros_time(time_ns)
        yield topic, message, log_ns


def write_ros1(path, stream, compression="none", is_closed=True):
    with rosbag.Bag(str(path), "w", compression=compression) as bag:
        for topic, message, log_ns in stream:
            bag.write(topic, message, ros_time(log_ns))
        if not is_closed:
            bag._file.flush()
            shutil.copy(path, f"{path}.active")


def shuffled(stream):
    """Each topic's messages arrive in swapped pairs, and are logged on another clock."""
    held = {}
    for index, (topic, message, _) in enumerate(stream):
        if topic not in held:
            held[topic] = message
            continue
        yield topic, message, 10**9 + 2000 * index
        yield topic, held.pop(topic), 10**9 + 2000 * index + 1000
    for topic, message in held.items():
        yield topic, message, 10**11


class TFMessage(genpy.Message):
    _type, _md5sum, _has_header = "tf2_msgs/TFMessage", "94810edda583a504dfda3829e70d7eec", False
    _full_text = "geometry_msgs/TransformStamped[] transforms"
    __slots__, _slot_types = ["transforms"], ["geometry_msgs/TransformStamped[]"]

    def serialize(self, buffer):
        buffer.write(struct.pack("<I", len(self.transforms)))
        for transform in self.transforms:
            transform.serialize(buffer)


def link(parent, child, position, quaternion):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id = parent
    fill(message.transform.translation, "xyz", position)
    fill(message.transform.rotation, "wxyz", quaternion)
    return message


def stereo(stream):
    """Adds a second camera, a lens for each, and the tree of frames."""
    half = 0.5**0.5
    yield "/tf_static", TFMessage([link("base", "imu", (1, 0, 0), (half, 0, 0, half)),
                                   link("/base", "cam0_optical", (1, 2, 3), (1, 0, 0, 0))]), 10**9
    for topic, message, log_ns in stream:
        yield topic, message, log_ns
        if topic == "/cam0/image_raw":
            yield "/cam1/image_raw", message, log_ns
            for name, k4 in (("/cam1", 0.5), ("/cam0", 0)):
                yield f"{name}/camera_info", CameraInfo(
                    width=message.width, height=message.height, K=[101, 0, 81, 0, 102, 61, 0, 0, 1],
                    distortion_model="rational_polynomial", D=[0.1, 0, 0, 0, 0.2, k4, 0, 0]), log_ns


def put_cdr(out, kind, value):
    def put(code, number):
        out.write(bytes(-out.tell() % struct.calcsize(code)) + struct.pack("<" + code, number))

    if kind == "string":
        put("I", len(value) + 1)
        out.write(value.encode() + b"\0")
    elif kind == "uint8[]":
        put("I", len(value))
        out.write(value)
    elif kind.endswith("]"):
        for item in value:
            put("d", item)
    elif kind == "time":
        put("i", value.secs)
        put("I", value.nsecs)
    elif kind in (codes := {"float64": "d", "uint32": "I", "uint8": "B"}):
        put(codes[kind], value)
    else:
        for name, inner in zip(value.__slots__, value._slot_types):
            if name != "seq":
                put_cdr(out, inner, getattr(value, name))


def cdr(message):
    out = io.BytesIO()
    put_cdr(out, message._type, message)
    return b"\0\1\0\0" + out.getvalue()


def zstd(data):
    compress = ctypes.CDLL("libzstd.so.1").ZSTD_compress
    compress.restype = ctypes.c_size_t
    out = ctypes.create_string_buffer(len(data) * 9 // 8 + 512)
    size = compress(out, ctypes.c_size_t(len(out)), data, ctypes.c_size_t(len(data)), 1)
    return out.raw[:size]


def write_ros2(folder, stream, per_file=sys.maxsize, mode="", page_size=4096):
    folder.mkdir()
    (folder / "metadata.yaml").write_text("rosbag2_bagfile_information:\n  version: 5\n")
    databases = []
    for index, (topic, message, log_ns) in enumerate(stream):
        if index % per_file == 0:
            database, ids = sqlite3.connect(folder / f"{folder.name}_{len(databases)}.db3"), {}
            databases.append(database)
            database.executescript(f"""
                PRAGMA page_size = {page_size}; PRAGMA synchronous = OFF;
                CREATE TABLE topics(id INTEGER PRIMARY KEY, name TEXT, type TEXT,
                                    serialization_format TEXT);
                CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id INTEGER, timestamp INTEGER,
                                      data BLOB);
                CREATE INDEX timestamp_idx ON messages (timestamp ASC);""")
        if topic not in ids:
            ids[topic] = database.execute("INSERT INTO topics VALUES (NULL, ?, ?, 'cdr')",
                                          (topic, message._type.replace("/", "/msg/"))).lastrowid
        data = zstd(cdr(message)) if mode == "message" else cdr(message)
        database.execute("INSERT INTO messages VALUES (NULL, ?, ?, ?)", (ids[topic], log_ns, data))
    for database in databases:
        database.commit()
        database.close()
    for path in list(folder.glob("*.db3")) if mode == "file" else ():
        path.with_suffix(".db3.zstd").write_bytes(zstd(path.read_bytes()))
        path.unlink()


WRITERS = {
    "plain.bag": lambda f, out: write_ros1(out, messages(f)),
    "lz4.bag": lambda f, out: write_ros1(out, messages(f, pose_type=Odometry), "lz4"),
    "bz2.bag": lambda f, out: write_ros1(out, messages(f), "bz2"),
    "open.bag": lambda f, out: write_ros1(out, messages(f), is_closed=False),
    "files.bag": lambda f, out: write_ros1(out, messages(f, "file")),
    "deep.bag": lambda f, out: write_ros1(out, messages(f, "mono16")),
    "shuffled.bag": lambda f, out: write_ros1(out, shuffled(messages(f))),
    "stereo.bag": lambda f, out: write_ros1(out, stereo(messages(f))),
    "sqlite": lambda f, out: write_ros2(out, messages(f)),
    "split": lambda f, out: write_ros2(out, messages(f, pose_type=Odometry), 150),
    "zstd-files": lambda f, out: write_ros2(out, messages(f), 1000, "file"),
    "zstd-messages": lambda f, out: write_ros2(out, messages(f), mode="message"),
}

if __name__ == "__main__":
    for wanted in sys.argv[3:]:
        WRITERS[wanted](pathlib.Path(sys.argv[1]), pathlib.Path(sys.argv[2]) / wanted)
