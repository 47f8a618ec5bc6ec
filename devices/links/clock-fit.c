#include "devices/links/clock-fit.h"

#include <string.h>

/* The envelope is the quickest arrival of each interval. Intervals start short, so that the fit
 * settles soon, and double until they span about a minute. */
#define POINTS 64
#define FIRST_INTERVAL_S 0.05
#define LAST_INTERVAL_S 0.8
#define POINTS_FOR_RATE 4
#define POINTS_TO_TRUST 8

#define TRIPS 32
#define TRIPS_TO_TRUST 5

#define CRYSTAL_TOLERANCE 1e-4
#define MAX_RATE_FACTOR 10.0 /* a tick's nominal length may be plain wrong */
#define LEAST_NOISE_S 1e-4
/* Arrivals this far under a trusted envelope mean a jump. It exceeds the 16 ms by which a USB
 * adapter's timer can beat against the sample rate. */
#define EARLY_S 0.02
#define JUMP_S 0.25 /* and this far, under any */
#define MAX_AGE_S 2.0
#define MAX_SLEW 0.01

/* Host times are in seconds since the first arrival. */
typedef struct {
  double device_s, host_s;
} Point;

typedef struct {
  double device_s, sent_s, received_s;
} Trip;

struct PelClockFit {
  double late_s, patience_s;
  bool started, reconnected;
  int64_t origin_ns;
  uint64_t last_ticks;
  Point last;

  Point points[POINTS]; /* the last one's interval is still open */
  int point_count;
  double interval_s, interval_end_s, restart_s;

  Point anchor; /* the envelope is the line through it at `rate` */
  double rate, prior_rate, noise_s;
  double undercut_s; /* how far arrivals have pushed it down in the open interval */
  bool is_late;
  double late_since_s, first_lateness_s;

  Trip trips[TRIPS];
  int64_t trip_count;
  bool is_measured;
  double delay_s;   /* from the true time of a sample to the envelope */
  double residue_s; /* the part of past changes that has yet to reach the output */
};

PelClockFit *
pel_clock_fit_new (double late_s, double patience_s)
{
  PelClockFit *fit = g_new0 (PelClockFit, 1);
  fit->late_s = late_s;
  fit->patience_s = patience_s;
  fit->rate = 1;
  return fit;
}

void
pel_clock_fit_free (PelClockFit *fit)
{
  g_free (fit);
}

static double
envelope_s (const PelClockFit *fit, double device_s)
{
  return fit->anchor.host_s + fit->rate * (device_s - fit->anchor.device_s);
}

static double
lateness_s (const PelClockFit *fit, Point point)
{
  return point.host_s - envelope_s (fit, point.device_s);
}

static double
output_s (const PelClockFit *fit, double device_s)
{
  return envelope_s (fit, device_s) - fit->delay_s + fit->residue_s;
}

static double
slope (Point from, Point to)
{
  return (to.host_s - from.host_s) / (to.device_s - from.device_s);
}

/* The line under all the points that is nearest to them is the edge of their lower convex hull that
 * spans their mean. Returns false if they span no time. */
static bool
find_hull_edge (const Point *points, int count, Point *start, double *rate)
{
  double mean_s = 0;
  for (int i = 0; i < count; i++)
    mean_s += points[i].device_s / count;

  bool found = false;
  for (int at = 0; at < count - 1 && points[at].device_s <= mean_s;) {
    int next = count;
    for (int i = at + 1; i < count; i++)
      if (points[i].device_s > points[at].device_s
          && (next == count || slope (points[at], points[i]) <= slope (points[at], points[next])))
        next = i;
    if (next == count)
      break;
    *start = points[at];
    *rate = slope (points[at], points[next]);
    found = true;
    at = next;
  }
  return found;
}

/* A short or noisy envelope says little about the rate, so the rate leaves its prior only as far as
 * the evidence goes. */
static void
fit_rate (PelClockFit *fit)
{
  const Point *points = fit->points;
  const int count = fit->point_count;
  Point start = { 0, 0 };
  double rate = 1;
  if (count < POINTS_FOR_RATE || !find_hull_edge (points, count, &start, &rate))
    return;

  fit->noise_s = 0;
  for (int i = 0; i < count; i++)
    fit->noise_s +=
        (points[i].host_s - start.host_s - rate * (points[i].device_s - start.device_s)) / count;

  const double span_s = points[count - 1].device_s - points[0].device_s;
  const double sigma = fmax (fit->noise_s, LEAST_NOISE_S) / span_s * fmax (1, 16.0 / count);
  const double change = rate - fit->prior_rate;
  const double scale = fmax (CRYSTAL_TOLERANCE, fabs (change) - sigma);
  rate = fit->prior_rate + change * scale * scale / (scale * scale + sigma * sigma);
  fit->rate = CLAMP (rate, 1 / MAX_RATE_FACTOR, MAX_RATE_FACTOR);
}

static void
fit_envelope (PelClockFit *fit)
{
  fit_rate (fit);
  fit->anchor = fit->points[0];
  for (int i = 1; i < fit->point_count; i++)
    if (lateness_s (fit, fit->points[i]) < 0)
      fit->anchor = fit->points[i];
}

static void
make_room (PelClockFit *fit)
{
  Point *points = fit->points;
  if (fit->interval_s >= LAST_INTERVAL_S) {
    memmove (points, points + 1, (POINTS - 1) * sizeof *points);
    fit->point_count--;
    return;
  }
  for (int i = 0; i < POINTS; i += 2)
    points[i / 2] = points[i + (lateness_s (fit, points[i + 1]) < lateness_s (fit, points[i]))];
  fit->point_count = POINTS / 2;
  fit->interval_s *= 2;
}

static void
add_point (PelClockFit *fit, Point point)
{
  if (point.host_s >= fit->interval_end_s) {
    fit_envelope (fit);
    fit->undercut_s = 0;
    if (fit->point_count == POINTS)
      make_room (fit);
    fit->points[fit->point_count++] = point;
    fit->interval_end_s = point.host_s + fit->interval_s;
  }
  Point *quickest = &fit->points[fit->point_count - 1];
  if (lateness_s (fit, point) < lateness_s (fit, *quickest))
    *quickest = point;
  if (lateness_s (fit, point) < 0) {
    fit->undercut_s -= lateness_s (fit, point);
    fit->anchor = point;
  }
}

/* Forgets the offset. The rate and the delay belong to the hardware, and stay. */
static void
restart (PelClockFit *fit, Point point)
{
  fit->anchor = fit->points[0] = point;
  fit->point_count = 1;
  fit->interval_s = FIRST_INTERVAL_S;
  fit->interval_end_s = point.host_s + FIRST_INTERVAL_S;
  fit->restart_s = point.host_s;
  fit->prior_rate = fit->rate;
  fit->undercut_s = 0;
  fit->is_late = false;
  fit->trip_count = 0;
  fit->residue_s = 0;
}

/* A backlog is late too, but catches up. */
static bool
has_slipped (PelClockFit *fit, Point point)
{
  const double late_s = lateness_s (fit, point);
  if (late_s < fmax (fit->late_s * fit->rate, 4 * fit->noise_s)) {
    fit->is_late = false;
    return false;
  }
  const bool is_due = fit->is_late && point.host_s - fit->late_since_s > fit->patience_s;
  if (is_due && late_s > fit->first_lateness_s - fmax (fit->late_s, JUMP_S / 5))
    return true;
  if (is_due || !fit->is_late) {
    fit->is_late = true;
    fit->late_since_s = point.host_s;
    fit->first_lateness_s = late_s;
  }
  return false;
}

/* The host's clock says how many times the counter has rolled over. */
static double
unwrap_s (const PelClockFit *fit, const PelDeviceStamp *stamp, double host_s)
{
  const double tick_s = stamp->tick_ns * 1e-9;
  double step_s = tick_s * (double) (int64_t) (stamp->ticks - fit->last_ticks);
  if (stamp->wrap != 0) {
    const double wrap_s = tick_s * (double) stamp->wrap;
    step_s += wrap_s * round (((host_s - fit->last.host_s) / fit->rate - step_s) / wrap_s);
  }
  return fit->last.device_s + step_s;
}

static void
slew (PelClockFit *fit, Point point)
{
  const double step_s = (point.device_s - fit->last.device_s) * fit->rate;
  const double age_s = point.host_s - fit->restart_s;
  double change_s = fit->residue_s * -expm1 (-step_s / CLAMP (age_s / 4, 0.02, 1.0));
  if (fit->point_count >= 2 * POINTS_TO_TRUST)
    change_s = CLAMP (change_s, -MAX_SLEW * step_s, MAX_SLEW * step_s);
  fit->residue_s -= change_s;
  fit->residue_s -= fmax (0, output_s (fit, point.device_s) - point.host_s);
}

static void
follow (PelClockFit *fit, Point point)
{
  const double early_s = fit->undercut_s - fmin (0, lateness_s (fit, point));
  if (fit->point_count >= POINTS_TO_TRUST
      && (early_s > fmax (EARLY_S, 4 * fit->noise_s) || has_slipped (fit, point))) {
    restart (fit, point);
    return;
  }
  const double before_s = output_s (fit, point.device_s);
  add_point (fit, point);
  fit->residue_s += before_s - output_s (fit, point.device_s);
  slew (fit, point);
}

double
pel_clock_fit_observe (PelClockFit *fit, const PelDeviceStamp *stamp, int64_t arrival_ns)
{
  Point point = { 0, 0 };
  if (!fit->started) {
    fit->started = true;
    fit->origin_ns = arrival_ns;
    restart (fit, point);
  } else {
    point.host_s = pel_seconds (arrival_ns - fit->origin_ns);
    point.device_s = unwrap_s (fit, stamp, point.host_s);
    const double late_s = lateness_s (fit, point);
    if (point.device_s >= fit->last.device_s && late_s > -JUMP_S
        && (late_s < JUMP_S || !fit->reconnected)) {
      follow (fit, point);
    } else {
      /* Splice the new readings on to the time line where the old ones would have been. */
      point.device_s =
          fit->last.device_s + (point.host_s - envelope_s (fit, fit->last.device_s)) / fit->rate;
      restart (fit, point);
    }
  }
  fit->reconnected = false;
  fit->last_ticks = stamp->ticks;
  fit->last = point;
  return point.device_s;
}

bool
pel_clock_fit_locate (const PelClockFit *fit, const PelDeviceStamp *stamp, int64_t arrival_ns,
                      double *device_s)
{
  if (!fit->started)
    return false;
  const double host_s = pel_seconds (arrival_ns - fit->origin_ns);
  *device_s = unwrap_s (fit, stamp, host_s);
  const double late_s = host_s - envelope_s (fit, *device_s);
  return late_s > -JUMP_S && late_s < MAX_AGE_S;
}

int64_t
pel_clock_fit_map (const PelClockFit *fit, double device_s)
{
  return fit->origin_ns + pel_nanoseconds (output_s (fit, device_s));
}

static void
set_delay (PelClockFit *fit, double delay_s)
{
  if (fit->started)
    fit->residue_s += delay_s - fit->delay_s;
  fit->delay_s = delay_s;
}

/* Each trip bounds the delay on both sides. The quickest legs out and back need not share a trip.
 */
void
pel_clock_fit_add_round_trip (PelClockFit *fit, const PelRoundTrip *trip)
{
  double device_s;
  if (trip->received_ns < trip->sent_ns
      || !pel_clock_fit_locate (fit, &trip->stamp, trip->received_ns, &device_s))
    return;
  fit->trips[fit->trip_count++ % TRIPS] =
      (Trip){ device_s, pel_seconds (trip->sent_ns - fit->origin_ns),
              pel_seconds (trip->received_ns - fit->origin_ns) };
  if (fit->trip_count < TRIPS_TO_TRUST)
    return;

  double least_s = -INFINITY, most_s = INFINITY;
  for (int i = 0; i < MIN (fit->trip_count, TRIPS); i++) {
    const double line_s = envelope_s (fit, fit->trips[i].device_s);
    least_s = fmax (least_s, line_s - fit->trips[i].received_s);
    most_s = fmin (most_s, line_s - fit->trips[i].sent_s);
  }
  fit->is_measured = true;
  set_delay (fit, fmax (0, (least_s + most_s) / 2));
}

void
pel_clock_fit_assume_delay (PelClockFit *fit, double delay_s)
{
  if (!fit->is_measured)
    set_delay (fit, delay_s);
}

void
pel_clock_fit_reconnect (PelClockFit *fit)
{
  fit->reconnected = true;
}
