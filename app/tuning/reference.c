#include "app/tuning/reference.h"

#include <glib/gi18n-lib.h>

#define WIDE_GATE_PERCENT 99.9
/* Each holds a whole estimator. */
#define MAX_STRETCHES 16
#define MIN_STRETCH_FRAMES 10
#define BLOCK_FRAMES 40
#define MIN_BLOCKS 9
#define HELD_OUT_EVERY 3
/* A reference tracks if this share of its frames is sound. */
#define SOUND_SHARE 0.7

/* A track's innovations are summed over this many frames. */
#define BATCH_FRAMES 20
#define TRACK_SLOTS 4096
#define MIN_PREDICTIONS 500

/* The frames from one start up to the loss of the pose. */
typedef struct {
  PelRun *run; /* just after the start */
  int64_t end_frame;
} Stretch;

/* Where a frame's choices end, and how many measurements they came to. */
typedef struct {
  guint end_choice;
  int64_t dof;
} Mark;

struct PelReference {
  const PelCourse *course;
  PelScript script;
  GArray *marks; /* of Mark, for each frame of the course */
  Stretch stretches[MAX_STRETCHES];
  int stretch_count;
  PelFigures figures;
};

static void
drop_short_stretch (PelReference *reference)
{
  if (reference->stretch_count == 0)
    return;
  const Stretch *last = &reference->stretches[reference->stretch_count - 1];
  if (last->end_frame - pel_run_next_frame (last->run) < MIN_STRETCH_FRAMES)
    pel_run_free (reference->stretches[--reference->stretch_count].run);
}

static void
record_frame (PelRun *run, bool continues, void *data)
{
  PelReference *reference = data;
  const PelEstimate *estimate = pel_run_last (run).estimate;
  const int64_t next_frame = pel_run_next_frame (run);
  const Mark mark = { reference->script.choices->len, estimate->ledger.likelihood.dof };
  g_array_append_val (reference->marks, mark);
  if (continues) {
    Stretch *last = &reference->stretches[MAX (reference->stretch_count - 1, 0)];
    last->end_frame += last->end_frame == next_frame - 1;
  } else if (estimate->state.has_pose) {
    drop_short_stretch (reference);
    if (reference->stretch_count < MAX_STRETCHES)
      reference->stretches[reference->stretch_count++] =
          (Stretch){ pel_run_copy (run), next_frame };
  }
}

PelReference *
pel_reference_new (const PelCourse *course, const PelChanges *changes, PelCrew *crew)
{
  PelReference *reference = g_new0 (PelReference, 1);
  reference->course = course;
  reference->script.choices = g_array_new (false, false, sizeof (int16_t));
  reference->marks = g_array_new (false, false, sizeof (Mark));
  PelLap lap = {
    .changes = *changes, .script = &reference->script, .hook = record_frame, .hook_data = reference
  };
  pel_changes_set (&lap.changes, PEL_PARAM_GATE, WIDE_GATE_PERCENT);
  pel_lap_run (&lap, course, crew);
  drop_short_stretch (reference);
  reference->figures = lap.whole;
  if (reference->stretch_count == 0 || isnan (lap.whole.nis_per_dof))
    reference->figures.sound_frames = 0;
  return reference;
}

void
pel_reference_free (PelReference *reference)
{
  for (int i = 0; i < reference->stretch_count; i++)
    pel_run_free (reference->stretches[i].run);
  g_array_unref (reference->script.choices);
  g_array_unref (reference->marks);
  g_free (reference);
}

const PelFigures *
pel_reference_figures (const PelReference *reference)
{
  return &reference->figures;
}

/* Finding one that tracks */

typedef struct {
  const PelCourse *course;
  const PelChanges *changes;
  PelReference **references;
} Search;

static void
record_task (PelCrew *crew, int index, void *data)
{
  const Search *search = data;
  search->references[index] = pel_reference_new (search->course, &search->changes[index], crew);
}

PelReference *
pel_reference_find (const PelCourse *course, PelChanges *changes, PelCrew *crew, GError **error)
{
  PelChanges tried[PEL_FALLBACK_COUNT + 1] = { 0 };
  PelReference *references[G_N_ELEMENTS (tried)] = { NULL };
  pel_changes_list_fallbacks (&course->setup, tried + 1);
  const double frames = (double) pel_course_frames (course), goal = crew->goal;
  crew->goal = (crew->fraction + goal) / 2;
  bool is_done =
      pel_crew_run (crew, 1, frames, record_task, &(Search){ course, tried, references }, error);
  crew->goal = goal;
  if (is_done && (double) references[0]->figures.sound_frames < SOUND_SHARE * frames)
    is_done = pel_crew_run (crew, PEL_FALLBACK_COUNT, PEL_FALLBACK_COUNT * frames, record_task,
                            &(Search){ course, tried + 1, references + 1 }, error);
  size_t best = 0;
  for (size_t i = 1; is_done && i < G_N_ELEMENTS (tried) && references[i] != NULL; i++)
    if (references[i]->figures.sound_frames > references[best]->figures.sound_frames)
      best = i;
  is_done = is_done && pel_laps_check_kept (course, error)
            && (references[best]->figures.sound_frames >= MIN_STRETCH_FRAMES
                || pel_laps_fail_to_track (&references[best]->figures, error));
  *changes = tried[best];
  PelReference *found = is_done ? g_steal_pointer (&references[best]) : NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (tried); i++)
    g_clear_pointer (&references[i], pel_reference_free);
  return found;
}

/* Replays */

/* Measures correlation by batch means: the square of a sum against the sum of the squares. */
typedef struct {
  struct Batch {
    uint32_t id;
    int count;
    double sum[2];
  } batches[TRACK_SLOTS];
  double squared_sums, squares;
  int64_t predictions;
} Correlator;

static void
close_batch (Correlator *correlator, struct Batch *batch)
{
  correlator->squared_sums += batch->sum[0] * batch->sum[0] + batch->sum[1] * batch->sum[1];
  *batch = (struct Batch){ 0 };
}

static void
correlate (Correlator *correlator, PelFrameResult frame)
{
  for (int i = 0; i < frame.features->count; i++) {
    const PelFeature *feature = &frame.features->items[i];
    const PelObservation *observation = &frame.estimate->observations[i];
    if (!observation->has_prediction || observation->use == PEL_USE_REJECTED)
      continue;
    const float *S_px2 = observation->innovation_covariance_px2;
    const double e[2] = { (feature->u_px - observation->predicted_px[0]) / sqrtf (S_px2[0]),
                          (feature->v_px - observation->predicted_px[1]) / sqrtf (S_px2[2]) };
    struct Batch *batch = &correlator->batches[feature->id % TRACK_SLOTS];
    if (batch->id != feature->id || batch->count == BATCH_FRAMES)
      close_batch (correlator, batch);
    *batch = (struct Batch){ feature->id,
                             batch->count + 1,
                             { batch->sum[0] + e[0], batch->sum[1] + e[1] } };
    correlator->squares += e[0] * e[0] + e[1] * e[1];
    correlator->predictions++;
  }
}

static bool
is_held_out (const PelCourse *course, int64_t frame)
{
  const int64_t block = CLAMP (pel_course_frames (course) / MIN_BLOCKS, 1, BLOCK_FRAMES);
  return (frame - course->first_frame) / block % HELD_OUT_EVERY == HELD_OUT_EVERY - 1;
}

static bool
replay_stretch (PelReplay *replay, const PelReference *reference, const Stretch *stretch,
                Correlator *correlator, PelCrew *crew)
{
  const PelCourse *course = reference->course;
  g_autoptr (PelRun) run = pel_run_copy (stretch->run);
  g_autofree PelSetup *setup = g_memdup2 (&pel_run_stage (run)->setup, sizeof *setup);
  pel_changes_apply (&replay->changes, setup);
  pel_stage_change (pel_run_stage (run), setup, false);
  int64_t frame = pel_run_next_frame (run);
  const Mark *mark = &g_array_index (reference->marks, Mark, frame - 1 - course->first_frame);
  PelScript script = { reference->script.choices, .replays = true, .next = mark->end_choice };
  pel_run_set_script (run, &script);
  for (mark++; frame < stretch->end_frame; frame++, mark++, crew->work_done++) {
    if (crew->is_cancelled || !pel_run_step (run))
      return false;
    const PelLikelihood term = pel_run_last (run).estimate->ledger.likelihood;
    if (script.is_broken || script.next != mark->end_choice || term.dof != mark->dof
        || !isfinite (pel_likelihood_log (term)))
      return false;
    if (is_held_out (course, frame)) {
      pel_likelihood_add (&replay->held_out, term);
      replay->held_out_s += course->length_s / (double) pel_course_frames (course);
    } else {
      pel_likelihood_add (&replay->fitted, term);
      correlate (correlator, pel_run_last (run));
    }
  }
  return true;
}

void
pel_replay_run (PelReplay *replay, const PelReference *reference, PelCrew *crew)
{
  *replay = (PelReplay){ .changes = replay->changes, .is_valid = true };
  g_autofree Correlator *correlator = g_new0 (Correlator, 1);
  for (int i = 0; i < reference->stretch_count && replay->is_valid; i++)
    replay->is_valid =
        replay_stretch (replay, reference, &reference->stretches[i], correlator, crew);
  for (int i = 0; i < TRACK_SLOTS; i++)
    close_batch (correlator, &correlator->batches[i]);
  replay->correlation = correlator->predictions >= MIN_PREDICTIONS
                            ? fmax (correlator->squared_sums / correlator->squares, 1)
                            : NAN;
  crew->runs++;
}

typedef struct {
  PelReplay *replays;
  const PelReference *reference;
} Replays;

static void
replay_task (PelCrew *crew, int index, void *data)
{
  const Replays *batch = data;
  pel_replay_run (&batch->replays[index], batch->reference, crew);
}

bool
pel_replays_run (PelReplay *replays, int count, const PelReference *reference, PelCrew *crew,
                 GError **error)
{
  return pel_crew_run (crew, count, (double) (count * reference->figures.poses), replay_task,
                       &(Replays){ replays, reference }, error)
         && pel_laps_check_kept (reference->course, error);
}

PelChanges
pel_changes_whiten (const PelChanges *changes, const PelSettings *settings, double correlation)
{
  PelChanges white = *changes;
  pel_changes_set (&white, PEL_PARAM_PIXEL_NOISE,
                   pel_changes_get (changes, settings, PEL_PARAM_PIXEL_NOISE)
                       / sqrt (fmax (correlation, 1)));
  return white;
}
