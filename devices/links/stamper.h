/* Gives one device's samples their times on the host's clock. Pure computation.
 *
 * The leading kind, which is the first in PelSampleKind's order that the device has sent, teaches
 * the clock fit; the others borrow it. Samples without stamps are spaced evenly by their count. */
#pragma once

#include "devices/protocols/protocol.h"

typedef struct {
  PelSample sample;
  PelDeviceStamp stamp;
  double device_s; /* the stamper's own */
} PelArrival;

typedef struct PelStamper PelStamper;

PelStamper *pel_stamper_new (void);
void pel_stamper_free (PelStamper *stamper);
/* Sets the times of samples that arrived together, having spent `wire_ns` each on the wire. Times
 * rise strictly within each kind, and pass `arrival_ns` only if that forces them to. */
void pel_stamper_stamp (PelStamper *stamper, PelArrival *arrivals, size_t count, int64_t arrival_ns,
                        int64_t wire_ns);
void pel_stamper_add_round_trip (PelStamper *stamper, const PelRoundTrip *trip);
/* Call it when the device has been away. */
void pel_stamper_reconnect (PelStamper *stamper);
/* PEL_SAMPLE_KIND_COUNT before the first sample. */
PelSampleKind pel_stamper_leading_kind (const PelStamper *stamper);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelStamper, pel_stamper_free)
