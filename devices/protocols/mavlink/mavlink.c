/* Talks to a PX4 or ArduPilot autopilot as its visual-inertial odometry component. */
#include "devices/protocols/mavlink/emulator.h"
#include "devices/protocols/mavlink/messages.h"

#include <glib/gi18n.h>

#define MAX_PEERS 16
#define MAX_TRIES 5
#define TIMESYNC_PERIOD_NS (200 * PEL_NS_PER_MS)
#define TIMESYNCS_KEPT 8
#define STREAM_TIMEOUT_NS PEL_NS_PER_S
#define SAME_CLOCK_US 2000000
#define GPS_RATE_HZ 5

/* The steps before these ask for the IMU message of that index. */
enum {
  STEP_ACCEPTED = MAV_IMU_STREAM_COUNT,
  STEP_REFUSED,
};

typedef struct {
  MavAddress address;
  uint8_t sequence;
} Peer;

typedef struct {
  PelDriver base;
  double rate_hz;
  int wanted_stream; /* or -1 for the best */
  uint8_t wanted_system;
  bool follows_version;
  uint32_t pose_id;
  Mat3 R_vehicle_from_body;

  MavSender sender;
  Peer peers[MAX_PEERS];
  int peer_count;
  bool has_vehicle;
  MavAddress vehicle;
  uint8_t make;      /* MAV_AUTOPILOT_…; 0 until its heartbeat */
  uint64_t clock_us; /* the vehicle's, as last seen; or 0 */

  bool has_stream;
  int stream_rank; /* of the message and the instance in use; lower is better */
  int64_t stream_seen_ns;
  uint64_t imu_time_us;
  Vec3 field_tesla;

  PelHandshake request;
  int asked_stream;
  int64_t heartbeat_due_ns, timesync_due_ns;
  int64_t timesyncs_ns[TIMESYNCS_KEPT]; /* unanswered; 0 is a free place */
  unsigned timesync_count;
} Mavlink;

static void
init (void *data, const PelOptions *options)
{
  Mavlink *self = data;
  self->rate_hz = pel_options_number (options, "rate_hz");
  self->wanted_stream = pel_options_choice (options, "stream") - 1;
  self->wanted_system = (uint8_t) pel_options_number (options, "system");
  self->follows_version = pel_options_choice (options, "version") == 0;
  self->pose_id = pel_mav_pose_streams[pel_options_choice (options, "pose")];
  const Vec3 mounting_deg = { pel_options_number (options, "imu_roll_deg"),
                              pel_options_number (options, "imu_pitch_deg"),
                              pel_options_number (options, "imu_yaw_deg") };
  self->R_vehicle_from_body = so3_from_euler (vec3_scale (mounting_deg, PEL_RAD_PER_DEG));
  self->sender.address.system = MAX (self->wanted_system, 1);
  self->sender.address.component = (uint8_t) pel_options_number (options, "component");
  self->sender.is_v1 = pel_options_choice (options, "version") == 1;
  self->request.step = MAX (self->wanted_stream, 0);
}

static void
send_message (Mavlink *self, MavMessage message)
{
  uint8_t frame[MAV_FRAME_SIZE];
  pel_driver_send (&self->base, frame, pel_mav_pack (&self->sender, &message, frame));
}

static Peer *
find_peer (Mavlink *self, MavAddress address)
{
  for (int i = 0; i < self->peer_count; i++)
    if (mav_same_address (self->peers[i].address, address))
      return &self->peers[i];
  return NULL;
}

static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  Mavlink *self = data;
  MavMessage header;
  /* The weak check of an unknown message is not enough for a stranger's. */
  if (self->peer_count > 0 && pel_mav_read_header (bytes, size, &header)
      && !pel_mav_is_known (header.id) && find_peer (self, header.from) == NULL)
    return pel_frame_noise ();
  return pel_mav_find (bytes, size);
}

static void
count_drops (Mavlink *self, const MavMessage *message)
{
  Peer *peer = find_peer (self, message->from);
  if (peer != NULL) {
    const uint8_t missing = message->sequence - peer->sequence - 1;
    if (missing < UINT8_MAX - 8) /* or it is repeated, or a little late */
      self->base.drops += missing;
    peer->sequence = message->sequence;
  } else if (pel_mav_is_known (message->id) && self->peer_count < MAX_PEERS) {
    self->peers[self->peer_count++] = (Peer){ message->from, message->sequence };
  }
}

static int
stream_index (uint32_t id)
{
  for (int i = 0; i < MAV_IMU_STREAM_COUNT; i++)
    if (pel_mav_imu_streams[i] == id)
      return i;
  return -1;
}

/* RAW_IMU has no defined unit, and is in raw counts on PX4. */
static bool
is_usable (const Mavlink *self, int stream)
{
  if (self->wanted_stream >= 0)
    return stream == self->wanted_stream;
  return pel_mav_imu_streams[stream] != MAV_RAW_IMU || self->make != MAV_AUTOPILOT_PX4;
}

/* Goes on to ask for the first usable IMU message from `stream` on. */
static void
ask_from (Mavlink *self, int stream)
{
  while (stream < MAV_IMU_STREAM_COUNT && !is_usable (self, stream))
    stream++;
  pel_handshake_go (&self->request, stream < MAV_IMU_STREAM_COUNT ? stream : STEP_REFUSED,
                    self->base.now_ns);
}

static PelDeviceStamp
make_stamp (uint64_t time_us)
{
  return time_us > 0 ? (PelDeviceStamp){ time_us, 1000, 0 } : PEL_NO_STAMP;
}

/* Fixes and poses may carry Unix time or another computer's, which is no use. */
static PelDeviceStamp
stamp_if_on_clock (const Mavlink *self, const MavMessage *message)
{
  const uint64_t time_us = wire_uint (message->payload, 8, WIRE_LE);
  const bool on_clock =
      self->clock_us > 0 && mav_same_address (message->from, self->vehicle)
      && MAX (time_us, self->clock_us) - MIN (time_us, self->clock_us) < SAME_CLOCK_US;
  return make_stamp (on_clock ? time_us : 0);
}

/* Keeps to the best IMU stream that is alive, so that two sensors never mix. */
static bool
choose_stream (Mavlink *self, int stream, const MavImu *imu)
{
  const int rank = stream << 8 | imu->instance;
  const bool alive =
      self->has_stream && self->base.now_ns - self->stream_seen_ns < STREAM_TIMEOUT_NS;
  if (!is_usable (self, stream) || (alive && rank > self->stream_rank))
    return false;
  const bool repeats = alive && rank < self->stream_rank && imu->time_us <= self->imu_time_us;
  self->has_stream = true;
  self->stream_rank = rank;
  self->stream_seen_ns = self->base.now_ns;
  return !repeats;
}

static void
take_imu (Mavlink *self, const MavMessage *message, int stream)
{
  const MavImu imu = pel_mav_to_imu (message);
  if (!choose_stream (self, stream, &imu))
    return;
  if (self->imu_time_us > SAME_CLOCK_US && imu.time_us < self->imu_time_us - SAME_CLOCK_US)
    ask_from (self, 0); /* it has restarted, and forgotten the rate */
  self->clock_us = self->imu_time_us = imu.time_us;
  if (imu.has_imu)
    pel_driver_emit_imu (&self->base, imu.imu, make_stamp (imu.time_us));
  /* The slower magnetometer's reading is repeated in every message. */
  if (imu.has_field && vec3_distance (imu.field_tesla, self->field_tesla) > 0
      && pel_driver_emit_field (&self->base, imu.field_tesla, make_stamp (imu.time_us)))
    self->field_tesla = imu.field_tesla;
}

static void
take_timesync (Mavlink *self, const MavMessage *message)
{
  const MavTimesync timesync = pel_mav_to_timesync (message);
  if (timesync.answer_ns == 0) {
    const MavTimesync answer = { self->base.now_ns, timesync.asked_ns, message->from };
    send_message (self, pel_mav_from_timesync (answer));
    return;
  }
  if (timesync.answer_ns < 1000 || timesync.answer_ns > INT64_MAX / 4 || timesync.asked_ns == 0)
    return;
  for (int i = 0; i < TIMESYNCS_KEPT; i++) {
    if (self->timesyncs_ns[i] != timesync.asked_ns)
      continue;
    self->timesyncs_ns[i] = 0;
    const uint64_t time_us = (uint64_t) timesync.answer_ns / 1000;
    if (!self->has_stream)
      self->clock_us = time_us;
    const PelRoundTrip trip = { timesync.asked_ns, self->base.now_ns, make_stamp (time_us) };
    if (self->base.sink.round_trip != NULL)
      self->base.sink.round_trip (&trip, self->base.sink.user_data);
  }
}

static void
take_ack (Mavlink *self, const uint8_t *p)
{
  const bool for_us = p[9] == 0 || p[9] == self->sender.address.component;
  if (!for_us || wire_uint (p, 2, WIRE_LE) != MAV_SET_MESSAGE_INTERVAL
      || self->request.step >= STEP_ACCEPTED || self->request.tries == 0)
    return;
  if (p[2] == MAV_RESULT_ACCEPTED) {
    pel_handshake_go (&self->request, STEP_ACCEPTED, self->base.now_ns);
    send_message (self, pel_mav_request_rate (self->vehicle, MAV_GPS_RAW_INT, GPS_RATE_HZ));
  } else if (p[2] != MAV_RESULT_TRY_LATER && p[2] != MAV_RESULT_IN_PROGRESS) {
    ask_from (self, self->request.step + 1);
  }
}

/* The vehicle is the first autopilot, or the first sender of an IMU message. */
static bool
is_from_vehicle (Mavlink *self, const MavMessage *message)
{
  const bool qualifies = message->id == MAV_HEARTBEAT ? message->payload[5] != MAV_AUTOPILOT_NONE
                                                      : stream_index (message->id) >= 0;
  if (!self->has_vehicle && qualifies) {
    self->has_vehicle = true;
    self->vehicle = message->from;
    self->sender.address.system = message->from.system;
  }
  return self->has_vehicle && mav_same_address (message->from, self->vehicle);
}

static void
take (void *data, const uint8_t *frame, size_t size)
{
  Mavlink *self = data;
  const MavMessage message = pel_mav_unpack (frame, size);
  count_drops (self, &message);
  if (self->wanted_system != 0 && message.from.system != self->wanted_system)
    return;
  const bool from_vehicle = is_from_vehicle (self, &message);
  PelSample sample = { .kind = message.id == MAV_GPS_RAW_INT ? PEL_SAMPLE_GPS : PEL_SAMPLE_POSE };
  if ((message.id == self->pose_id && pel_mav_to_pose (&message, &sample.T_world_from_body))
      || (message.id == MAV_GPS_RAW_INT && (from_vehicle || !self->has_vehicle)
          && pel_mav_to_gps (&message, &sample.gps)))
    pel_driver_emit (&self->base, sample, stamp_if_on_clock (self, &message));
  if (!from_vehicle)
    return;

  if (self->follows_version)
    self->sender.is_v1 = message.is_v1;
  if (message.id == MAV_HEARTBEAT)
    self->make = message.payload[5];
  else if (message.id == MAV_TIMESYNC)
    take_timesync (self, &message);
  else if (message.id == MAV_COMMAND_ACK)
    take_ack (self, message.payload);
  else if (stream_index (message.id) >= 0)
    take_imu (self, &message, stream_index (message.id));
}

static void
request_imu (Mavlink *self)
{
  PelHandshake *request = &self->request;
  const int64_t now_ns = self->base.now_ns;
  if (request->step >= STEP_ACCEPTED && now_ns - request->due_ns > 2 * STREAM_TIMEOUT_NS) {
    const bool came = self->has_stream && self->stream_rank >> 8 <= self->asked_stream;
    if (request->step == STEP_ACCEPTED && !came)
      ask_from (self, self->asked_stream + 1);
    else if (now_ns - self->stream_seen_ns > 2 * STREAM_TIMEOUT_NS)
      ask_from (self, 0);
  }
  if (request->step >= STEP_ACCEPTED || !pel_handshake_is_due (request, now_ns))
    return;
  if (request->tries > MAX_TRIES) {
    ask_from (self, request->step + 1);
    return;
  }
  self->asked_stream = request->step;
  send_message (self, pel_mav_request_rate (self->vehicle, pel_mav_imu_streams[request->step],
                                            self->rate_hz));
}

static void
poll (void *data)
{
  Mavlink *self = data;
  const int64_t now_ns = self->base.now_ns;
  if (now_ns >= self->heartbeat_due_ns) {
    self->heartbeat_due_ns = now_ns + PEL_NS_PER_S;
    send_message (self, pel_mav_heartbeat (MAV_TYPE_ONBOARD_CONTROLLER, MAV_AUTOPILOT_NONE));
  }
  if (!self->has_vehicle)
    return;
  if (now_ns >= self->timesync_due_ns) {
    self->timesync_due_ns = now_ns + TIMESYNC_PERIOD_NS;
    self->timesyncs_ns[self->timesync_count++ % TIMESYNCS_KEPT] = now_ns;
    send_message (self, pel_mav_from_timesync ((MavTimesync){ .asked_ns = now_ns }));
  }
  if (self->rate_hz > 0)
    request_imu (self);
}

static bool
send_odometry (void *data, const PelState *state)
{
  Mavlink *self = data;
  MavMessage message;
  if (!pel_mav_from_state (state, self->R_vehicle_from_body, &message))
    return false;
  send_message (self, message);
  return true;
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Mavlink),
  .init = init,
  .find = find,
  .take = take,
  .poll = poll,
  .send_odometry = send_odometry,
  .barren_notice = N_ ("MAVLink arrives, but with no IMU data. Check the options system and "
                       "stream, and that the autopilot accepts unsigned commands on this port."),
  .slow_notice = N_ ("The autopilot sends its IMU too slowly for tracking. Use USB or a link of "
                     "at least 460800 baud, and check the option rate_hz."),
};

static const PelProtocolOption options[] = {
  { "rate_hz", N_ ("IMU rate (Hz)"), N_ ("The rate to ask for, in Hz. 0 asks for nothing."), "200",
    PEL_INTEGER (0, 2000) },
  { "stream", N_ ("IMU message"), N_ ("Which message to read. auto takes the best that arrives."),
    "auto", PEL_CHOICE ("auto", "highres", "raw", "scaled", "scaled2", "scaled3") },
  { "pose", N_ ("Pose message"),
    N_ ("ATT_POS_MOCAP, VISION_POSITION_ESTIMATE or ODOMETRY, for the external pose."), "mocap",
    PEL_CHOICE ("mocap", "vision", "odometry") },
  { "system", N_ ("System ID"), N_ ("The vehicle to listen to. 0 takes the first one heard."), "0",
    PEL_INTEGER (0, 255) },
  { "component", N_ ("Component ID"), N_ ("The component that Pelorus sends as."), "197",
    PEL_INTEGER (1, 255) },
  { "version", N_ ("MAVLink version"), N_ ("The version to send. auto follows the vehicle."),
    "auto", PEL_CHOICE ("auto", "1", "2") },
  { "imu_roll_deg", N_ ("IMU roll (°)"),
    N_ ("For odometry: the IMU's roll in the vehicle's forward-right-down axes, in degrees."), "0",
    PEL_NUMBER (-360, 360) },
  { "imu_pitch_deg", N_ ("IMU pitch (°)"), N_ ("For odometry: the IMU's pitch, in degrees."), "0",
    PEL_NUMBER (-360, 360) },
  { "imu_yaw_deg", N_ ("IMU yaw (°)"), N_ ("For odometry: the IMU's yaw, in degrees."), "0",
    PEL_NUMBER (-360, 360) },
};

const PelProtocol pel_protocol_mavlink = {
  .name = "mavlink",
  .label = N_ ("MAVLink (PX4, ArduPilot)"),
  .default_baud = 921600,
  .bauds = (const int[]){ 921600, 115200, 57600, 460800, 230400, 0 },
  .udp_port = 14550,
  .kinds = PEL_INPUT (PEL_SAMPLE_IMU) | PEL_INPUT (PEL_SAMPLE_MAGNETOMETER)
           | PEL_INPUT (PEL_SAMPLE_POSE) | PEL_INPUT (PEL_SAMPLE_GPS),
  .takes_odometry = true,
  .options = options,
  .option_count = G_N_ELEMENTS (options),
  .driver = &driver_class,
  .emulator = &pel_mav_emulator_class,
};
