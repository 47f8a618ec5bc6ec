/* Vicon Tracker's UDP object stream. It has no marker or checksum, so a datagram is known by its
 * shape, and its padding is skipped like noise. */
#include "devices/protocols/driver.h"

#include <glib/gi18n.h>

#define HEADER_SIZE 5
#define ITEM_SIZE 75
#define ITEM_DATA_SIZE 72
#define NAME_AT 3
#define NAME_SIZE 24
#define VALUES_AT 27
#define MAX_ITEMS 13
#define DATAGRAM_SIZE 256
#define MAX_NAMES 8
#define MISSING_NS PEL_NS_PER_S
#define LONGEST_GAP_FRAMES 100000

typedef char Name[NAME_SIZE + 1];

typedef struct {
  Name object; /* "" until one is chosen */
  double frame_rate_hz;
  Mat3 R_world_from_vicon;
} Setup;

static Setup
read_setup (const PelOptions *options)
{
  const bool y_up = pel_options_choice (options, "up") == 1;
  Setup setup = { .frame_rate_hz = pel_options_number (options, "frame_rate_hz"),
                  .R_world_from_vicon = so3_exp ((Vec3){ y_up ? G_PI_2 : 0, 0, 0 }) };
  g_strlcpy (setup.object, pel_options_text (options, "object"), sizeof setup.object);
  return setup;
}

typedef struct {
  PelDriver base;
  Setup setup;
  bool is_named;
  Name names[MAX_NAMES];
  int name_count;
  bool has_frame;
  uint32_t frame;
} Vicon;

static void
init (void *data, const PelOptions *options)
{
  Vicon *self = data;
  self->setup = read_setup (options);
  self->is_named = self->setup.object[0] != '\0';
}

static PelFrame
find (void *data, const uint8_t *bytes, size_t size)
{
  if (size < HEADER_SIZE)
    return pel_frame_incomplete ();
  const size_t count = bytes[4], total = HEADER_SIZE + count * ITEM_SIZE;
  if (count == 0 || count > MAX_ITEMS)
    return pel_frame_noise ();
  for (size_t at = HEADER_SIZE; at < total && at + NAME_AT < size; at += ITEM_SIZE)
    if (bytes[at] != 0 || wire_uint (bytes + at + 1, 2, WIRE_LE) != ITEM_DATA_SIZE
        || bytes[at + NAME_AT] < ' ')
      return pel_frame_noise ();
  return size < total ? pel_frame_incomplete ()
                      : pel_frame_checked (true, total, PEL_EVIDENCE_MOST);
}

static void
remember_name (Vicon *self, const Name name)
{
  for (int i = 0; i < self->name_count; i++)
    if (g_str_equal (self->names[i], name))
      return;
  if (self->name_count < MAX_NAMES)
    g_strlcpy (self->names[self->name_count++], name, sizeof (Name));
}

static void
take_pose (Vicon *self, const uint8_t *values)
{
  double v[6];
  for (size_t i = 0; i < G_N_ELEMENTS (v); i++)
    v[i] = wire_f64 (values + 8 * i, WIRE_LE);
  const Vec3 position_m = vec3_scale (vec3_load (v), 1e-3);
  if (vec3_norm (position_m) == 0 && vec3_norm (vec3_load (v + 3)) == 0) /* occluded */
    return;
  /* Rx Ry Rz is the inverse of the aircraft rotation by the opposite angles. */
  const Mat3 R = mat3_transpose (so3_from_euler (vec3_scale (vec3_load (v + 3), -1)));
  const PelPose T_world_from_vicon = { .R = self->setup.R_world_from_vicon };
  const PelSample sample = {
    .kind = PEL_SAMPLE_POSE,
    .T_world_from_body = pel_pose_mul (T_world_from_vicon, (PelPose){ R, position_m }),
  };
  const double rate_hz = self->setup.frame_rate_hz;
  pel_driver_emit (&self->base, sample,
                   rate_hz > 0 ? (PelDeviceStamp){ self->frame, 1e9 / rate_hz, UINT64_C (1) << 32 }
                               : PEL_NO_STAMP);
}

static void
review_objects (Vicon *self)
{
  const bool is_missing = self->base.now_ns - self->base.last_sample_ns > MISSING_NS;
  pel_driver_clear_notice (&self->base);
  if (!is_missing && (self->is_named || self->name_count < 2))
    return;
  const char *names[MAX_NAMES + 1] = { NULL };
  for (int i = 0; i < self->name_count; i++)
    names[i] = self->names[i];
  g_autofree char *joined = g_strjoinv (", ", (char **) names);
  g_autofree char *list = g_utf8_make_valid (joined, -1);
  g_autofree char *object = g_utf8_make_valid (self->setup.object, -1);
  pel_driver_notify (
      &self->base,
      is_missing
          ? _ ("Vicon does not see “%s”. Check its markers and the option object. Seen so far: %s.")
          : _ ("Following the Vicon object “%s”. Set the option object to choose among: %s."),
      object, list);
}

static void
take (void *data, const uint8_t *datagram, size_t size)
{
  Vicon *self = data;
  const uint32_t frame = (uint32_t) wire_uint (datagram, 4, WIRE_LE), step = frame - self->frame;
  if (self->has_frame && step > 0 && step < LONGEST_GAP_FRAMES)
    self->base.drops += step - 1;
  self->has_frame = true;
  self->frame = frame;
  for (size_t at = HEADER_SIZE; at < size; at += ITEM_SIZE) {
    Name name = "";
    memcpy (name, datagram + at + NAME_AT, NAME_SIZE);
    remember_name (self, name);
    if (self->setup.object[0] == '\0')
      g_strlcpy (self->setup.object, name, sizeof (Name));
    if (g_str_equal (name, self->setup.object))
      take_pose (self, datagram + at + VALUES_AT);
  }
  review_objects (self);
}

static const struct PelDriverClass driver_class = {
  .size = sizeof (Vicon), .init = init, .find = find, .take = take
};

typedef struct {
  PelEmulator base;
  Setup setup;
  uint32_t frame;
} ViconEmulator;

static void
emulator_init (void *data, const PelOptions *options)
{
  ViconEmulator *self = data;
  self->setup = read_setup (options);
  if (self->setup.object[0] == '\0')
    g_strlcpy (self->setup.object, "rig", sizeof (Name));
}

static void
emulator_put (void *data, const PelSample *sample)
{
  ViconEmulator *self = data;
  if (sample->kind != PEL_SAMPLE_POSE)
    return;
  const double rate_hz = self->setup.frame_rate_hz;
  self->frame =
      rate_hz > 0 ? (uint32_t) llround (pel_seconds (sample->time_ns) * rate_hz) : self->frame + 1;
  const PelPose T_vicon_from_world = { .R = mat3_transpose (self->setup.R_world_from_vicon) };
  const PelPose T = pel_pose_mul (T_vicon_from_world, sample->T_world_from_body);
  double v[6];
  vec3_store (v, vec3_scale (T.t_m, 1e3));
  vec3_store (v + 3, vec3_scale (so3_to_euler (mat3_transpose (T.R)), -1));

  uint8_t datagram[DATAGRAM_SIZE] = { [4] = 1, [HEADER_SIZE + 1] = ITEM_DATA_SIZE };
  wire_put_uint (datagram, 4, WIRE_LE, self->frame);
  memcpy (datagram + HEADER_SIZE + NAME_AT, self->setup.object, NAME_SIZE);
  for (size_t i = 0; i < G_N_ELEMENTS (v); i++)
    wire_put_f64 (datagram + HEADER_SIZE + VALUES_AT + 8 * i, WIRE_LE, v[i]);
  pel_emulator_send (&self->base, datagram, sizeof datagram);
}

static const struct PelEmulatorClass emulator_class = { .size = sizeof (ViconEmulator),
                                                        .init = emulator_init,
                                                        .put = emulator_put };

static bool
check_name (const char *text, GError **error)
{
  if (strlen (text) <= NAME_SIZE)
    return true;
  g_set_error (error, PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_OPTION,
               _ ("Vicon sends only the first %d bytes of a name: shorten it."), NAME_SIZE);
  return false;
}

static const PelProtocolOption options[] = {
  { "object", N_ ("Object"), N_ ("Its name in Tracker. Empty takes the first one seen."), "",
    .type = PEL_OPTION_TEXT, .check = check_name },
  { "frame_rate_hz", N_ ("Capture rate (Hz)"),
    N_ ("Tracker's rate in Hz, which turns frame numbers into time. 0 uses arrival times."), "0",
    PEL_NUMBER (0, 10000) },
  { "up", N_ ("Up axis"), N_ ("The axis that points up in Tracker."), "z", PEL_CHOICE ("z", "y") },
};

const PelProtocol pel_protocol_vicon = {
  .name = "vicon",
  .label = N_ ("Vicon UDP object stream"),
  .bauds = (const int[]){ 0 },
  .udp_port = 51001,
  .kinds = PEL_INPUT (PEL_SAMPLE_POSE),
  .options = options,
  .option_count = G_N_ELEMENTS (options),
  .driver = &driver_class,
  .emulator = &emulator_class,
};
