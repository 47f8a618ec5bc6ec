/* The stamper and its clock fit, against simulated devices whose true times are known. */
#include "devices/links/stamper.h"
#include "estimator/math/random.h"

#define EPOCH_NS INT64_C (1700000000000000000)
#define MAX_BATCH 1024

typedef struct {
  /* The device, whose clock reads clock_s + (1 + drift) × the true time. */
  double period_s, clock_s, drift, tick_ns;
  uint64_t wrap;
  /* The link: a fixed delay, an exponential one, and delivery only at multiples of burst_s. */
  double delay_s, jitter_s, burst_s, wire_s;
  double stalled_until_s;
  bool has_round_trips;

  PelStamper *stamper;
  PelRandom random;
  double time_s, last_error_s;
  int64_t last_ns;
} Rig;

typedef struct {
  double error_s;      /* the largest, against the true time */
  double step_error_s; /* the largest, in the time between two samples */
} Score;

static Rig
new_rig (void)
{
  return (Rig){ .period_s = 0.005,
                .clock_s = 1000,
                .tick_ns = 1000,
                .jitter_s = 0.0005,
                .stamper = pel_stamper_new (),
                .random = { 7 } };
}

static void
clear_rig (Rig *rig)
{
  pel_stamper_free (rig->stamper);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Rig, clear_rig)

static int64_t
host_ns (double time_s)
{
  return EPOCH_NS + pel_nanoseconds (time_s);
}

static PelDeviceStamp
read_clock (const Rig *rig, double time_s)
{
  if (rig->tick_ns == 0)
    return (PelDeviceStamp){ 0 };
  const uint64_t ticks =
      (uint64_t) llround ((rig->clock_s + (1 + rig->drift) * time_s) * 1e9 / rig->tick_ns);
  return (PelDeviceStamp){ rig->wrap != 0 ? ticks % rig->wrap : ticks, rig->tick_ns, rig->wrap };
}

static double
draw_delay_s (Rig *rig)
{
  return rig->delay_s - rig->jitter_s * log (1 - pel_random_uniform (&rig->random, 0, 1));
}

static void
make_round_trip (Rig *rig)
{
  const double read_s = rig->time_s - rig->delay_s;
  const PelRoundTrip trip = { host_ns (read_s - draw_delay_s (rig)),
                              host_ns (read_s + draw_delay_s (rig)), read_clock (rig, read_s) };
  pel_stamper_add_round_trip (rig->stamper, &trip);
}

/* Delivers the next sample, with all that have caught up with it. */
static void
deliver (Rig *rig, Score *score)
{
  static PelArrival batch[MAX_BATCH];
  double arrival_s = fmax (rig->time_s + draw_delay_s (rig), rig->stalled_until_s);
  if (rig->burst_s > 0)
    arrival_s = ceil (arrival_s / rig->burst_s) * rig->burst_s;
  const double first_s = rig->time_s;
  size_t count = 0;
  do {
    batch[count++] = (PelArrival){ .stamp = read_clock (rig, rig->time_s) };
    rig->time_s += rig->period_s;
  } while (count < MAX_BATCH && rig->time_s + rig->delay_s <= arrival_s);
  pel_stamper_stamp (rig->stamper, batch, count, host_ns (arrival_s),
                     pel_nanoseconds (rig->wire_s));

  for (size_t i = 0; i < count; i++) {
    const int64_t time_ns = batch[i].sample.time_ns;
    g_assert_cmpint (time_ns, >, rig->last_ns);
    g_assert_cmpint (time_ns, <=, host_ns (arrival_s + 1e-3));
    const double error_s = pel_seconds (time_ns - host_ns (first_s + (double) i * rig->period_s));
    score->error_s = fmax (score->error_s, fabs (error_s));
    score->step_error_s = fmax (score->step_error_s, fabs (error_s - rig->last_error_s));
    rig->last_error_s = error_s;
    rig->last_ns = time_ns;
  }
}

static Score
run (Rig *rig, double duration_s)
{
  Score score = { 0 };
  for (const double end_s = rig->time_s + duration_s; rig->time_s < end_s;) {
    const double before_s = rig->time_s;
    deliver (rig, &score);
    if (rig->has_round_trips && floor (before_s * 5) != floor (rig->time_s * 5))
      make_round_trip (rig);
  }
  return score;
}

static void
assert_within (Rig *rig, double duration_s, double error_ms, double step_error_ms)
{
  const Score score = run (rig, duration_s);
  g_test_message ("to %.1f s: error %.3f ms, step error %.4f ms", rig->time_s, score.error_s * 1e3,
                  score.step_error_s * 1e3);
  g_assert_cmpfloat (score.error_s * 1e3, <=, error_ms);
  g_assert_cmpfloat (score.step_error_s * 1e3, <=, step_error_ms);
}

static void
test_drift (void)
{
  const double drifts[] = { 0, 1e-4, -1e-4, 5e-3, -5e-3 }; /* crystals and ceramic resonators */
  for (size_t i = 0; i < G_N_ELEMENTS (drifts); i++) {
    g_auto (Rig) rig = new_rig ();
    rig.drift = drifts[i];
    run (&rig, 0.3);
    assert_within (&rig, 5, 1.5, 0.2);
    assert_within (&rig, 600, 0.1, 0.05);
  }
}

static void
test_changing_drift (void)
{
  g_auto (Rig) rig = new_rig ();
  run (&rig, 60);
  for (int i = 0; i < 60; i++) { /* warming by 6 ppm a minute */
    rig.drift += 1e-6;
    rig.clock_s -= 1e-6 * rig.time_s;
    g_assert_cmpfloat (run (&rig, 10).error_s, <, 1e-4);
  }
}

static void
test_wrong_tick (void)
{
  const double drifts[] = { -0.35, 0.5 };
  for (size_t i = 0; i < G_N_ELEMENTS (drifts); i++) {
    g_auto (Rig) rig = new_rig ();
    rig.drift = drifts[i];
    run (&rig, 3);
    assert_within (&rig, 30, 1, 0.1);
  }
}

static void
test_bursts (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.burst_s = 0.01603;
  rig.drift = 5e-5;
  run (&rig, 0.3);
  assert_within (&rig, 5, 1.5, 0.5);
  assert_within (&rig, 120, 0.2, 0.1);
}

/* The adapter's timer is nearly a multiple of the period, so the envelope is a slow sawtooth. */
static void
test_beat (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.period_s = 0.004;
  rig.burst_s = 0.01603;
  assert_within (&rig, 8, 8, 4);
  assert_within (&rig, 120, 0.2, 0.1);
}

static void
test_busy_host (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.jitter_s = 0.008;
  run (&rig, 0.5);
  assert_within (&rig, 5, 2, 1);
  assert_within (&rig, 120, 0.3, 0.2);
}

static void
test_stall (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.stalled_until_s = 0.2;
  run (&rig, 0.5);
  assert_within (&rig, 5, 0.5, 0.1);
  rig.stalled_until_s = rig.time_s + 3;
  assert_within (&rig, 10, 0.1, 0.05);
}

static void
test_roll_over (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.tick_ns = 6553600;
  rig.wrap = 65536;
  rig.period_s = 2 * 6.5536e-3;
  rig.clock_s = 65000 * 6.5536e-3;
  run (&rig, 0.5);
  assert_within (&rig, 500, 0.5, 0.1);
  rig.time_s += 70000 * rig.period_s; /* away for more than two turns of the counter */
  assert_within (&rig, 5, 0.5, 0.5);
}

static void
test_gap (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.drift = 1e-4;
  run (&rig, 10);
  rig.time_s += 2;
  pel_stamper_reconnect (rig.stamper);
  assert_within (&rig, 5, 0.1, 0.05);
}

static void
test_jumps (void)
{
  const double jumps_s[] = { -1005, -0.5, 0.03, 2, 1.7e9 };
  for (size_t i = 0; i < G_N_ELEMENTS (jumps_s); i++) {
    g_auto (Rig) rig = new_rig ();
    run (&rig, 10);
    rig.clock_s += jumps_s[i];
    assert_within (&rig, 0.3, 3, 3);
    assert_within (&rig, 10, 0.3, 0.1);
  }
}

/* The clock still rises, so its samples merely look late. */
static void
test_paused_clock (void)
{
  g_auto (Rig) rig = new_rig ();
  run (&rig, 10);
  rig.time_s += 3;
  rig.clock_s -= 2;
  run (&rig, 1.5);
  assert_within (&rig, 5, 0.3, 0.1);

  rig.time_s += 3;
  rig.clock_s -= 2;
  pel_stamper_reconnect (rig.stamper);
  assert_within (&rig, 5, 3, 3);
}

static void
test_round_trips (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.delay_s = 0.02;
  rig.jitter_s = 0.002;
  run (&rig, 5);
  g_assert_cmpfloat_with_epsilon (rig.last_error_s, rig.delay_s, 5e-4);
  rig.has_round_trips = true;
  assert_within (&rig, 10, 21, 0.2);
  assert_within (&rig, 60, 0.3, 0.05);
}

static void
test_wire_time (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.period_s = 0.01;
  rig.delay_s = rig.wire_s = 0.006;
  run (&rig, 0.3);
  assert_within (&rig, 10, 0.3, 0.1);
}

static void
test_no_stamps (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.tick_ns = 0;
  rig.period_s = 0.01;
  rig.burst_s = 0.01603;
  run (&rig, 2);
  assert_within (&rig, 60, 1, 1);

  rig.time_s += rig.period_s; /* one is lost */
  run (&rig, 1.5);
  assert_within (&rig, 10, 1, 1);

  rig.time_s += 5;
  assert_within (&rig, 2, 20, 20);
  assert_within (&rig, 10, 1, 1);

  rig.period_s = 0.004;
  run (&rig, 5);
  assert_within (&rig, 10, 1, 1);
}

static void
test_short_counter (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.tick_ns = 790;
  rig.wrap = 65536;
  run (&rig, 2);
  rig.stalled_until_s = rig.time_s + 0.2;
  assert_within (&rig, 10, 0.5, 0.1);
}

static void
test_slow_stream (void)
{
  g_auto (Rig) rig = new_rig ();
  rig.period_s = 1;
  rig.jitter_s = 0.02;
  run (&rig, 20);
  assert_within (&rig, 300, 10, 5);
}

static void
test_other_kinds (void)
{
  g_auto (Rig) rig = new_rig ();
  run (&rig, 5);
  PelArrival fix = { .sample.kind = PEL_SAMPLE_GPS, .stamp = read_clock (&rig, rig.time_s - 0.2) };
  pel_stamper_stamp (rig.stamper, &fix, 1, host_ns (rig.time_s), 0);
  g_assert_cmpfloat_with_epsilon (pel_seconds (fix.sample.time_ns - EPOCH_NS), rig.time_s - 0.2,
                                  1e-4);

  fix.stamp = read_clock (&rig, 1.7e9); /* on some other clock */
  pel_stamper_stamp (rig.stamper, &fix, 1, host_ns (rig.time_s), 0);
  g_assert_cmpint (fix.sample.time_ns, ==, host_ns (rig.time_s));
  assert_within (&rig, 1, 0.1, 0.05);
}

static void
test_wild_stamps (void)
{
  g_auto (Rig) rig = new_rig ();
  int64_t now_ns = EPOCH_NS, last_ns = 0;
  PelArrival arrival = { 0 };
  for (int i = 0; i < 100000; i++) {
    const int shift = (int) pel_random_below (&rig.random, 64);
    if (pel_random_below (&rig.random, 30) == 0)
      arrival.stamp = (PelDeviceStamp){ pel_random_next (&rig.random) >> shift, (shift % 3) * 1e6,
                                        (uint64_t) (shift % 2) << 32 };
    arrival.stamp.ticks += pel_random_below (&rig.random, 8);
    now_ns += pel_random_below (&rig.random, 10000000);
    pel_stamper_stamp (rig.stamper, &arrival, 1, now_ns, 0);
    g_assert_cmpint (arrival.sample.time_ns, >, last_ns);
    g_assert_cmpint (llabs (arrival.sample.time_ns - now_ns), <, 10 * PEL_NS_PER_S);
    last_ns = arrival.sample.time_ns;
  }
  rig.time_s = ceil (pel_seconds (now_ns - EPOCH_NS));
  run (&rig, 5);
  assert_within (&rig, 10, 1, 0.1);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/stamper/drift", test_drift);
  g_test_add_func ("/stamper/changing-drift", test_changing_drift);
  g_test_add_func ("/stamper/wrong-tick", test_wrong_tick);
  g_test_add_func ("/stamper/bursts", test_bursts);
  g_test_add_func ("/stamper/beat", test_beat);
  g_test_add_func ("/stamper/busy-host", test_busy_host);
  g_test_add_func ("/stamper/stall", test_stall);
  g_test_add_func ("/stamper/roll-over", test_roll_over);
  g_test_add_func ("/stamper/gap", test_gap);
  g_test_add_func ("/stamper/jumps", test_jumps);
  g_test_add_func ("/stamper/paused-clock", test_paused_clock);
  g_test_add_func ("/stamper/round-trips", test_round_trips);
  g_test_add_func ("/stamper/wire-time", test_wire_time);
  g_test_add_func ("/stamper/no-stamps", test_no_stamps);
  g_test_add_func ("/stamper/short-counter", test_short_counter);
  g_test_add_func ("/stamper/slow-stream", test_slow_stream);
  g_test_add_func ("/stamper/other-kinds", test_other_kinds);
  g_test_add_func ("/stamper/wild-stamps", test_wild_stamps);
  return g_test_run ();
}
