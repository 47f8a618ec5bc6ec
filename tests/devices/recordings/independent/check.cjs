// Usage: node check.cjs FILE STEPS
// Decodes a recording of script.c's session with Foxglove's libraries, and checks every value.
const assert = require("node:assert/strict");
const fs = require("node:fs");
const { McapIndexedReader, McapStreamReader } = require("@mcap/core");
const { parse } = require("@foxglove/rosmsg");
const { ros2humble } = require("@foxglove/rosmsg-msgs-common");
const { MessageReader, MessageWriter } = require("@foxglove/rosmsg2-serialization");
const { decompress } = require("fzstd");

const EPOCH_NS = 1400000000123456789n;
const STEP_NS = 5000000n;
const bytes = fs.readFileSync(process.argv[2]);
const steps = Number(process.argv[3]);
const frames = Math.ceil(steps / 10);
const decompressHandlers = { zstd: (data, size) => decompress(data, new Uint8Array(Number(size))) };

const pose = (i) => ({ x: i / 7, y: 2, z: -3 });
function checkPose(message, i) {
  assert.deepEqual({ ...message.pose.position }, pose(i));
  const { x, y, z, w } = message.pose.orientation;
  assert.ok(Math.hypot(x, y, z - Math.sqrt(0.2), w - Math.sqrt(0.8)) < 1e-12);
}

// For each topic: how many messages it has, and a check of the one from step i.
const topics = {
  "/imu/data_raw": [steps, (message, i) => {
    assert.deepEqual({ ...message.angular_velocity }, { x: i / 3, y: -0.1, z: 1e-300 });
    assert.deepEqual({ ...message.linear_acceleration }, { x: 0.2, y: i / 9, z: 9.81 });
    assert.equal(message.orientation_covariance[0], -1);
  }],
  "/camera/image_raw": [frames, (message, i) => {
    const { width, height, step, encoding, data } = message;
    assert.deepEqual([width, height, step, encoding, data.length], [35, 32, 35, "mono8", 35 * 32]);
    data.forEach((value, n) => assert.equal(value, (n % 35 + 2 * Math.floor(n / 35) + i) % 256));
  }],
  "/camera/image_raw/compressed": [frames, (message) => {
    assert.deepEqual([message.format, message.data[0], message.data[1]], ["jpeg", 0xff, 0xd8]);
  }],
  "/camera/camera_info": [frames, (message) => {
    assert.deepEqual([message.width, message.height, message.distortion_model], [35, 32, "plumb_bob"]);
    assert.deepEqual([...message.k], [40, 0, 17, 0, 41, 15.5, 0, 0, 1]);
    assert.deepEqual([...message.d], [-0.1, 0.01, 0, 0, 0]);
  }],
  "/imu/mag": [frames, (message, i) =>
    assert.deepEqual({ ...message.magnetic_field }, { x: 2e-5, y: i / 3e7, z: -4e-5 })],
  "/gps/fix": [frames, (message, i) => {
    assert.deepEqual([message.latitude, message.longitude, message.altitude], [47.1, -8.3, i / 3]);
    assert.equal(message.position_covariance[8], 2.7 * 2.7);
  }],
  "/pose": [frames, checkPose],
  "/truth": [frames, checkPose],
  "/pelorus/pose_matrix": [frames, (message, i) =>
    assert.deepEqual([...message.data], [0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, 1, i / 7, 2, -3])],
  "/pelorus/rig": [1, (message) => assert.match(message.data, /resolution: \[35, 32\]/)],
  "/pelorus/events": [4, (message) => assert.match(message.data, /^(tuning|shed|estimator|reset) \d+\n/)],
};

function fieldsOf({ definitions }) {
  return definitions
    .filter((field) => !field.isConstant)
    .map(({ name, type, isArray, arrayLength }) => [
      name, type === "builtin_interfaces/Time" ? "time" : type, Boolean(isArray), arrayLength,
    ]);
}

// Our schemas must be those of ROS itself.
function definitionsOf(schema) {
  assert.equal(schema.encoding, "ros2msg");
  const definitions = parse(new TextDecoder().decode(schema.data), { ros2: true });
  for (const definition of definitions) {
    const name = (definition.name ?? schema.name).replace("/msg/", "/");
    assert.deepEqual(fieldsOf(definition), fieldsOf(ros2humble[name]), name);
  }
  return definitions;
}

// From the front, which checks the CRCs of the chunks.
function countByStreaming() {
  const reader = new McapStreamReader({ decompressHandlers, validateCrcs: true });
  reader.append(bytes);
  let count = 0;
  for (let record; (record = reader.nextRecord()); ) count += record.type === "Message";
  assert.ok(reader.done());
  return count;
}

// By the indexes, which checks the CRC of the summary.
async function main() {
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable, decompressHandlers });
  assert.equal(reader.header.profile, "ros2");
  assert.equal(reader.channelsById.size, Object.keys(topics).length - 1); // one kind of image
  let total = 0;
  for (const channel of reader.channelsById.values()) {
    assert.equal(channel.messageEncoding, "cdr");
    assert.ok(channel.metadata.has("offered_qos_profiles"));
    const definitions = definitionsOf(reader.schemasById.get(channel.schemaId));
    const [decoder, encoder] = [new MessageReader(definitions), new MessageWriter(definitions)];
    const [expected, check] = topics[channel.topic];
    let count = 0;
    for await (const { data, publishTime } of reader.readMessages({ topics: [channel.topic] })) {
      const message = decoder.readMessage(data);
      check(message, Number((publishTime - EPOCH_NS) / STEP_NS));
      assert.deepEqual([...encoder.writeMessage(message)], [...data], channel.topic);
      if (message.header) {
        const { sec, nanosec } = message.header.stamp;
        assert.equal(BigInt(sec) * 1000000000n + BigInt(nanosec), publishTime);
      }
      count++;
    }
    assert.equal(count, expected, channel.topic);
    assert.equal(reader.statistics.channelMessageCounts.get(channel.id), BigInt(count));
    total += count;
  }
  assert.equal(reader.statistics.messageCount, BigInt(total));
  assert.equal(countByStreaming(), total);
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
