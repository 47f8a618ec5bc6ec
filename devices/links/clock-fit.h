/* Maps a device's clock to the host's. Pure computation, in constant memory.
 *
 * A sample arrives some time after it was stamped, never before, so the true mapping lies just
 * under the lower envelope of the arrivals. Round trips, where there are any, tell how far under.
 */
#pragma once

#include "devices/protocols/protocol.h"

typedef struct PelClockFit PelClockFit;

/* Arrivals that all stay `late_s` above the envelope for `patience_s` mean that the clock slipped.
 */
PelClockFit *pel_clock_fit_new (double late_s, double patience_s);
void pel_clock_fit_free (PelClockFit *fit);

/* Learns from the next stamp of one stream; stamps may roll over, restart or jump. Returns it on an
 * unbroken time line, in seconds. Observe all that arrived together before mapping any of it. */
double pel_clock_fit_observe (PelClockFit *fit, const PelDeviceStamp *stamp, int64_t arrival_ns);
/* Places another stream's stamp on the time line, without learning from it. Returns false if it
 * cannot be a recent reading of this clock. */
bool pel_clock_fit_locate (const PelClockFit *fit, const PelDeviceStamp *stamp, int64_t arrival_ns,
                           double *device_s);
/* The host's time at a recent point of the time line. It follows changes in the fit smoothly. */
int64_t pel_clock_fit_map (const PelClockFit *fit, double device_s);

void pel_clock_fit_add_round_trip (PelClockFit *fit, const PelRoundTrip *trip);
/* The delay of the quickest sample, which is assumed until round trips have measured it. */
void pel_clock_fit_assume_delay (PelClockFit *fit, double delay_s);
/* Says that the next sample is fresh: if it seems old, the clock stopped meanwhile. */
void pel_clock_fit_reconnect (PelClockFit *fit);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelClockFit, pel_clock_fit_free)
