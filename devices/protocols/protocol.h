/* Sensor protocols: bytes in, samples out. Nothing here does I/O, reads a clock or locks; each
 * object belongs to one thread. Sensor axes stay the device's own, and poses are z-up. */
#pragma once

#include "estimator/estimate.h"
#include "estimator/sample.h"

#define PEL_PROTOCOL_ERROR (pel_protocol_error_quark ())
typedef enum {
  PEL_PROTOCOL_ERROR_UNKNOWN,
  PEL_PROTOCOL_ERROR_OPTION,
} PelProtocolError;
GQuark pel_protocol_error_quark (void);

/* The table. Labels and help are marked with N_ (): show them through _(). */

typedef enum {
  PEL_OPTION_NUMBER,
  PEL_OPTION_INTEGER,
  PEL_OPTION_CHOICE,
  PEL_OPTION_TEXT,
} PelOptionType;

typedef struct {
  const char *key, *label, *help;
  const char *default_value;
  PelOptionType type;
  double minimum, maximum;                          /* of a number or an integer */
  const char *const *choices;                       /* of a choice; NULL-terminated */
  bool (*check) (const char *text, GError **error); /* of a text; may be NULL */
} PelProtocolOption;

typedef struct {
  const char *name, *label;
  int default_baud; /* 0 for a protocol that only travels in datagrams */
  const int *bauds; /* worth trying, likeliest first; ends with 0 */
  int udp_port;     /* the customary one, or 0 */
  PelInputs kinds;  /* that it can carry */
  bool takes_odometry;
  const PelProtocolOption *options;
  size_t option_count;
  const struct PelDriverClass *driver;
  const struct PelEmulatorClass *emulator;
} PelProtocol;

/* NULL past the end. The protocols that are hardest to mistake come first. */
const PelProtocol *pel_protocol_at (size_t index);
/* The error lists the known names. */
const PelProtocol *pel_protocol_find (const char *name, GError **error);
/* NULL if the protocol has no such option. */
const PelProtocolOption *pel_protocol_find_option (const PelProtocol *protocol, const char *key);
/* The error names the key and what it accepts, but no file. */
bool pel_protocol_check_option (const PelProtocol *protocol, const char *key, const char *value,
                                GError **error);

/* The host's side. */

/* A reading of the device's clock. A driver has one clock, which may restart or jump. Stamps
 * rise within one kind of sample, but a fix or a pose may be older than the IMU sample before. */
typedef struct {
  uint64_t ticks; /* counts up */
  double tick_ns; /* nominal; 0 when the sample has no stamp */
  uint64_t wrap;  /* ticks run modulo this; 0 when they never wrap */
} PelDeviceStamp;

/* The device read its clock at some moment between two host times. */
typedef struct {
  int64_t sent_ns, received_ns;
  PelDeviceStamp stamp;
} PelRoundTrip;

typedef void (*PelBytesFunc) (const uint8_t *bytes, size_t size, void *user_data);

/* Called from within the driver's functions, which they must not call in turn. Any may be NULL. */
typedef struct {
  /* All values are finite. sample->time_ns is the host time at which its last byte was fed. */
  void (*sample) (const PelSample *sample, const PelDeviceStamp *stamp, void *user_data);
  /* One whole packet for the device. Leave it NULL to listen without talking. */
  PelBytesFunc send;
  void (*round_trip) (const PelRoundTrip *trip, void *user_data);
  void *user_data;
} PelDriverSink;

typedef struct {
  int64_t packets;         /* that passed their check */
  int64_t checksum_errors; /* packets that failed it where one was due; not every byte of noise */
  int64_t drops;           /* packets missing, by the device's own count */
  int64_t skipped_bytes;
  bool in_sync; /* recent bytes are this protocol beyond reasonable doubt */
  /* Translated cause and remedy while the device is misconfigured, or "". Valid until the next
   * call on the driver. */
  const char *notice;
} PelDriverStatus;

typedef struct PelDriver PelDriver;

/* One driver serves one connection: make another after reconnecting. `options` is a
 * NULL-terminated list of "key=value", or NULL for the defaults; only they can make this fail. */
PelDriver *pel_driver_new (const PelProtocol *protocol, const char *const *options,
                           const PelDriverSink *sink, GError **error);
void pel_driver_free (PelDriver *driver);
/* Takes the next bytes of the stream, cut anywhere. */
void pel_driver_feed (PelDriver *driver, const uint8_t *bytes, size_t size, int64_t host_ns);
/* Runs start-up, retries and heartbeats. Call it at once, and then at least every 50 ms. */
void pel_driver_poll (PelDriver *driver, int64_t host_ns);
PelDriverStatus pel_driver_status (const PelDriver *driver);
/* Sends an estimate, whose time_ns is on the host's clock. Returns false, sending nothing, if the
 * state has no pose or the protocol takes no odometry. */
bool pel_driver_send_odometry (PelDriver *driver, const PelState *state);

/* The device's side, for the virtual rig and tests. Like the real device, an emulator may stay
 * silent until the host has set it up. Its times are all on one clock, the device's. */

typedef struct PelEmulator PelEmulator;

/* Emulates the device that a driver with the same options expects. `send` gets whole packets. */
PelEmulator *pel_emulator_new (const PelProtocol *protocol, const char *const *options,
                               PelBytesFunc send, void *user_data, GError **error);
void pel_emulator_free (PelEmulator *emulator);
/* Reports a measurement made at sample->time_ns; kinds that the protocol lacks are ignored. The
 * caller sets the rate: every IMU sample gives one packet, whatever rate the host asked for. */
void pel_emulator_put (PelEmulator *emulator, const PelSample *sample);
/* Takes the host's bytes, cut anywhere, and answers them. */
void pel_emulator_feed (PelEmulator *emulator, const uint8_t *bytes, size_t size, int64_t now_ns);
/* Sends what the device sends unasked, such as heartbeats. Call it several times a second. */
void pel_emulator_poll (PelEmulator *emulator, int64_t now_ns);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelDriver, pel_driver_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelEmulator, pel_emulator_free)
