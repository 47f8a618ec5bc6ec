#include "devices/links/stamper.h"

#include "devices/links/clock-fit.h"

#define LATE_S 0.02
#define PATIENCE_S 1.0
#define LEAST_STEP_NS 1000
/* A counter that rolls over sooner than this cannot tell a delay from a gap. */
#define LEAST_WRAP_NS 2e9

#define WARM_UP_NS (PEL_NS_PER_S / 4)
#define WARM_UP_SAMPLES 4
#define FIRST_STEP_NS 1000000
#define GAP_NS (PEL_NS_PER_S / 4)
#define COUNT_PATIENCE_S 0.25

/* Uses the count of samples as a clock, once their period is roughly known. */
typedef struct {
  PelClockFit *fit; /* NULL while warming up */
  PelDeviceStamp count;
  int64_t first_ns, last_ns; /* arrivals; 0 before any */
} Counter;

struct PelStamper {
  PelSampleKind leading_kind;
  PelClockFit *fit;
  Counter counter;
  int64_t last_ns[PEL_SAMPLE_KIND_COUNT];
};

typedef struct {
  PelArrival *arrivals;
  size_t count;
  int64_t arrival_ns, wire_ns;
} Batch;

static void
reset_counter (Counter *counter)
{
  pel_clock_fit_free (counter->fit);
  *counter = (Counter){ 0 };
}

static void
follow_kind (PelStamper *stamper, PelSampleKind kind)
{
  stamper->leading_kind = kind;
  pel_clock_fit_free (stamper->fit);
  stamper->fit = pel_clock_fit_new (LATE_S, PATIENCE_S);
  reset_counter (&stamper->counter);
}

PelStamper *
pel_stamper_new (void)
{
  PelStamper *stamper = g_new0 (PelStamper, 1);
  follow_kind (stamper, PEL_SAMPLE_KIND_COUNT);
  return stamper;
}

void
pel_stamper_free (PelStamper *stamper)
{
  reset_counter (&stamper->counter);
  pel_clock_fit_free (stamper->fit);
  g_free (stamper);
}

static bool
has_stamp (const PelArrival *arrival)
{
  const PelDeviceStamp *stamp = &arrival->stamp;
  return stamp->tick_ns > 0
         && (stamp->wrap == 0 || stamp->tick_ns * (double) stamp->wrap >= LEAST_WRAP_NS);
}

static bool
is_counted (const PelStamper *stamper, const PelArrival *arrival)
{
  return arrival->sample.kind == stamper->leading_kind && !has_stamp (arrival);
}

static void
stamp_by_clock (PelStamper *stamper, const Batch *batch)
{
  pel_clock_fit_assume_delay (stamper->fit, pel_seconds (batch->wire_ns));
  for (size_t i = 0; i < batch->count; i++) {
    PelArrival *arrival = &batch->arrivals[i];
    if (arrival->sample.kind == stamper->leading_kind && has_stamp (arrival))
      arrival->device_s = pel_clock_fit_observe (stamper->fit, &arrival->stamp, batch->arrival_ns);
  }
  for (size_t i = 0; i < batch->count; i++) {
    PelArrival *arrival = &batch->arrivals[i];
    const bool is_placed = has_stamp (arrival)
                           && (arrival->sample.kind == stamper->leading_kind
                               || pel_clock_fit_locate (stamper->fit, &arrival->stamp,
                                                        batch->arrival_ns, &arrival->device_s));
    arrival->sample.time_ns = is_placed ? pel_clock_fit_map (stamper->fit, arrival->device_s)
                                        : batch->arrival_ns - batch->wire_ns;
  }
}

/* Spreads the samples over the time since the last arrival, and measures their period. */
static void
warm_up (PelStamper *stamper, const Batch *batch, int64_t counted)
{
  Counter *counter = &stamper->counter;
  int64_t step_ns = FIRST_STEP_NS;
  if (counter->first_ns == 0) {
    counter->first_ns = batch->arrival_ns;
  } else {
    step_ns = (batch->arrival_ns - counter->last_ns) / counted;
    counter->count.ticks += (uint64_t) counted;
  }
  for (size_t i = 0; i < batch->count; i++)
    if (is_counted (stamper, &batch->arrivals[i]))
      batch->arrivals[i].sample.time_ns -= --counted * step_ns;

  const int64_t span_ns = batch->arrival_ns - counter->first_ns;
  if (span_ns >= WARM_UP_NS && counter->count.ticks >= WARM_UP_SAMPLES) {
    counter->count.tick_ns = (double) span_ns / (double) counter->count.ticks;
    /* One lost sample makes all that follow a whole period late. */
    counter->fit = pel_clock_fit_new (0.9e-9 * counter->count.tick_ns, COUNT_PATIENCE_S);
    pel_clock_fit_assume_delay (counter->fit, pel_seconds (batch->wire_ns));
    pel_clock_fit_observe (counter->fit, &counter->count, batch->arrival_ns);
  }
}

static void
stamp_by_count (PelStamper *stamper, const Batch *batch)
{
  Counter *counter = &stamper->counter;
  int64_t counted = 0;
  for (size_t i = 0; i < batch->count; i++)
    counted += is_counted (stamper, &batch->arrivals[i]);
  if (counted == 0)
    return;

  /* After a pause the count means nothing. Slow streams, which gain nothing from it, stay here. */
  if ((double) (batch->arrival_ns - counter->last_ns - GAP_NS)
      > (double) counted * counter->count.tick_ns)
    reset_counter (counter);

  if (counter->fit == NULL) {
    warm_up (stamper, batch, counted);
  } else {
    pel_clock_fit_assume_delay (counter->fit, pel_seconds (batch->wire_ns));
    for (size_t i = 0; i < batch->count; i++)
      if (is_counted (stamper, &batch->arrivals[i])) {
        counter->count.ticks++;
        batch->arrivals[i].device_s =
            pel_clock_fit_observe (counter->fit, &counter->count, batch->arrival_ns);
      }
    for (size_t i = 0; i < batch->count; i++)
      if (is_counted (stamper, &batch->arrivals[i]))
        batch->arrivals[i].sample.time_ns =
            pel_clock_fit_map (counter->fit, batch->arrivals[i].device_s);
  }
  counter->last_ns = batch->arrival_ns;
}

void
pel_stamper_stamp (PelStamper *stamper, PelArrival *arrivals, size_t count, int64_t arrival_ns,
                   int64_t wire_ns)
{
  for (size_t i = 0; i < count; i++)
    if (arrivals[i].sample.kind < stamper->leading_kind)
      follow_kind (stamper, arrivals[i].sample.kind);

  const Batch batch = { arrivals, count, arrival_ns, wire_ns };
  stamp_by_clock (stamper, &batch);
  stamp_by_count (stamper, &batch);

  for (size_t i = 0; i < count; i++) {
    PelSample *sample = &arrivals[i].sample;
    int64_t *last_ns = &stamper->last_ns[sample->kind];
    sample->time_ns = MIN (sample->time_ns, arrival_ns);
    sample->time_ns = MAX (sample->time_ns, *last_ns + LEAST_STEP_NS);
    *last_ns = sample->time_ns;
  }
}

void
pel_stamper_add_round_trip (PelStamper *stamper, const PelRoundTrip *trip)
{
  pel_clock_fit_add_round_trip (stamper->fit, trip);
}

void
pel_stamper_reconnect (PelStamper *stamper)
{
  pel_clock_fit_reconnect (stamper->fit);
  reset_counter (&stamper->counter);
}

PelSampleKind
pel_stamper_leading_kind (const PelStamper *stamper)
{
  return stamper->leading_kind;
}
