/* What a protocol implements, and what it may use. Its own structs start with a PelDriver or a
 * PelEmulator, and are zeroed before `init`. */
#pragma once

#include "devices/protocols/framer.h"
#include "devices/protocols/options.h"
#include "devices/protocols/wire.h"

#define PEL_NOTICE_SIZE 400
#define PEL_NO_STAMP ((PelDeviceStamp){ 0, 0, 0 })

struct PelDriverClass {
  size_t size;
  void (*init) (void *self, const PelOptions *options); /* optional */
  PelFindFunc find;
  PelTakeFunc take;
  void (*poll) (void *self);                                 /* optional; only when it can send */
  bool (*send_odometry) (void *self, const PelState *state); /* optional */
  bool is_text;     /* a pause within a packet is no reason to give it up */
  bool counts_gaps; /* has no sequence numbers: drops show as gaps in the IMU's stamps */
  /* Optional, marked with N_ (): for packets without samples, and for too slow an IMU. */
  const char *barren_notice, *slow_notice;
};

struct PelDriver {
  const struct PelDriverClass *class;
  PelDriverSink sink;
  PelFramer framer;
  int64_t now_ns; /* of the call under way */
  int64_t drops;
  char notice[PEL_NOTICE_SIZE];

  bool started;
  int64_t start_ns, last_bytes_ns;
  int64_t last_sample_ns; /* or start_ns */
  struct {
    int64_t window_start_ns, last_ns;
    int count;
    bool is_slow;
  } imu_rate;
  struct {
    uint64_t last_ticks;
    double steps[2];
  } imu_gaps;
};

/* Each drops a sample whose values no sensor could give, and returns whether it passed. */
bool pel_driver_emit (PelDriver *driver, PelSample sample, PelDeviceStamp stamp);
bool pel_driver_emit_imu (PelDriver *driver, PelImu imu, PelDeviceStamp stamp);
bool pel_driver_emit_field (PelDriver *driver, Vec3 field_tesla, PelDeviceStamp stamp);

void pel_driver_send (PelDriver *driver, const uint8_t *bytes, size_t size);
/* Sets the notice, which stays until it is cleared. */
void pel_driver_notify (PelDriver *driver, const char *format, ...) G_GNUC_PRINTF (2, 3);

static inline void
pel_driver_clear_notice (PelDriver *driver)
{
  driver->notice[0] = '\0';
}

/* One step of a start-up: a command that is repeated until it is answered. Starts zeroed. */
typedef struct {
  int step;
  int tries;
  int64_t due_ns;
} PelHandshake;

#define PEL_RETRY_NS (200 * PEL_NS_PER_MS)

/* Whether to send the step's command now. Counts the try. */
bool pel_handshake_is_due (PelHandshake *handshake, int64_t now_ns);
/* After retries it pauses first, so that a late second answer is not taken for the next step's. */
void pel_handshake_go (PelHandshake *handshake, int step, int64_t now_ns);
/* Whether a device that was set up has since given no samples for so long that it must have
 * been switched off and on. */
bool pel_handshake_has_lapsed (const PelHandshake *handshake, const PelDriver *driver);

struct PelEmulatorClass {
  size_t size;
  void (*init) (void *self, const PelOptions *options); /* optional */
  void (*put) (void *self, const PelSample *sample);
  PelFindFunc find; /* of the host's commands; optional, with `take` */
  PelTakeFunc take;
  void (*poll) (void *self); /* optional */
};

struct PelEmulator {
  const struct PelEmulatorClass *class;
  PelBytesFunc send;
  void *user_data;
  PelFramer framer;
  int64_t now_ns;
  /* The latest magnetometer sample, for devices that send it with the IMU's. */
  Vec3 field_tesla;
  bool field_is_new; /* since the last IMU sample */
};

void pel_emulator_send (PelEmulator *emulator, const void *bytes, size_t size);

extern const PelProtocol pel_protocol_mavlink, pel_protocol_mip, pel_protocol_nmea,
    pel_protocol_vicon, pel_protocol_gx1, pel_protocol_witmotion, pel_protocol_crossbow,
    pel_protocol_text;
