/* Spreads the runs over threads, and writes what they found. */
#include "app/experiment/experiment-private.h"
#include "devices/formats/atomic-file.h"
#include "devices/simulator/keys.h"
#include "devices/threads.h"

#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <sched.h>

#define DEFAULT_RUNS 20
#define PROGRESS_US 100000

typedef struct {
  int variant, run;
} Job;

typedef struct {
  PelOutcome *outcome;
  const GArray *jobs;
  atomic_bool stop;

  PelMonitor monitor; /* guards the rest, and the outcome's records */
  guint next;
  int working;
  GError *error;
} Pool;

static const Job *
take_job (Pool *pool)
{
  PEL_LOCKED (&pool->monitor);
  if (pool->next < pool->jobs->len && !atomic_load (&pool->stop))
    return &g_array_index (pool->jobs, Job, pool->next++);
  pool->working--;
  pel_monitor_wake (&pool->monitor);
  return NULL;
}

/* Keeps the first error, and takes `error` over. */
static void
give_up (Pool *pool, GError *error)
{
  atomic_store (&pool->stop, true);
  if (pool->error == NULL)
    pool->error = error;
  else
    g_clear_error (&error);
}

static void *
work (void *data)
{
  Pool *pool = data;
  PelOutcome *outcome = pool->outcome;
  for (const Job *job; (job = take_job (pool)) != NULL;) {
    GError *error = NULL;
    PelRecord *record =
        pel_trial_run (outcome->file, job->variant, job->run,
                       pel_outcome_run_seed (outcome, job->run), &pool->stop, &error);
    PEL_LOCKED (&pool->monitor);
    if (record != NULL)
      g_ptr_array_add (outcome->records, record);
    else
      give_up (pool, error);
  }
  return NULL;
}

static void
watch (Pool *pool, const PelExperimentOptions *options)
{
  PEL_LOCKED (&pool->monitor);
  while (pool->working > 0) {
    GError *error = NULL;
    if (options->progress != NULL && !atomic_load (&pool->stop)
        && !options->progress ((int) pool->outcome->records->len, (int) pool->jobs->len, &error))
      give_up (pool, error);
    pel_monitor_wait_until (&pool->monitor, g_get_monotonic_time () + PROGRESS_US);
  }
}

/* Those that this process may use, which under a batch system are not all. */
static int
count_cores (void)
{
  cpu_set_t set;
  return sched_getaffinity (0, sizeof set, &set) == 0 ? CPU_COUNT (&set)
                                                      : (int) g_get_num_processors ();
}

static bool
run_jobs (PelOutcome *outcome, const GArray *jobs, const PelExperimentOptions *options,
          GError **error)
{
  const int wanted = options->threads > 0 ? options->threads : count_cores ();
  const int count = MIN (wanted, (int) jobs->len);
  Pool pool = { .outcome = outcome, .jobs = jobs, .monitor = PEL_MONITOR_INIT, .working = count };
  g_autofree pthread_t *threads = g_new (pthread_t, count);
  for (int i = 0; i < count; i++)
    threads[i] = pel_thread_start ("pelorus-trial", work, &pool);
  watch (&pool, options);
  for (int i = 0; i < count; i++)
    pthread_join (threads[i], NULL);
  pel_monitor_clear (&pool.monitor);
  pel_outcome_sort (outcome);
  if (pool.error != NULL)
    g_propagate_error (error, pool.error);
  return !atomic_load (&pool.stop);
}

/* Run by run, so that a mistake in any variant shows at once. */
static GArray *
list_jobs (const PelOutcome *outcome)
{
  GArray *jobs = g_array_new (false, false, sizeof (Job));
  for (int run = MAX (outcome->shard - 1, 0); run < outcome->runs;
       run += MAX (outcome->shard_count, 1))
    for (int i = 0; i < outcome->file->variant_count; i++)
      if (*outcome->only == '\0'
          || pel_variant_is_called (&outcome->file->variants[i], outcome->only))
        g_array_append_vals (jobs, &(Job){ i, run }, 1);
  return jobs;
}

static void
clear_output (void *data)
{
  PelOutput *output = data;
  g_free (output->name);
  g_string_free (output->content, true);
}

static GArray *
new_outputs (void)
{
  GArray *outputs = g_array_new (false, false, sizeof (PelOutput));
  g_array_set_clear_func (outputs, clear_output);
  return outputs;
}

/* Finds the mistakes that would otherwise show only after all the work. */
static bool
check_plan (const PelOutcome *outcome, GError **error)
{
  g_autoptr (GArray) outputs = new_outputs ();
  g_autoptr (GPtrArray) figures = pel_outcome_reported (outcome, error);
  int variant;
  return figures != NULL && pel_plots_make (outcome, outputs, error)
         && (*outcome->only == '\0'
             || pel_scenario_file_find (outcome->file, outcome->only, &variant, error));
}

PelOutcome *
pel_experiment_run (const char *location, const PelExperimentOptions *options, GError **error)
{
  PelScenarioFile *file = pel_scenario_file_load (location, error);
  if (file == NULL)
    return NULL;
  g_autoptr (PelOutcome) outcome = pel_outcome_new (file, options->variant);
  outcome->seed = options->has_seed ? options->seed : file->seed;
  outcome->shard = options->shard;
  outcome->shard_count = options->shard_count;
  outcome->runs = DEFAULT_RUNS;
  const PelYaml experiment = pel_yaml_get (pel_yaml_root (file->yaml), "experiment");
  if (!pel_key_integer (experiment, "runs", 1, PEL_MAX_RUNS, &outcome->runs, error)
      || !check_plan (outcome, error))
    return NULL;
  if (options->runs > 0)
    outcome->runs = options->runs;
  g_autoptr (GArray) jobs = list_jobs (outcome);
  return run_jobs (outcome, jobs, options, error) ? g_steal_pointer (&outcome) : NULL;
}

GPtrArray *
pel_outcome_reported (const PelOutcome *outcome, GError **error)
{
  static const char *const usual[] = { "position_error_m.rms", "position_error_m.final",
                                       "attitude_error_deg.rms", "consistency_ratio" };
  const PelYaml experiment = pel_yaml_get (pel_yaml_root (outcome->file->yaml), "experiment");
  const PelYaml list = pel_yaml_get (experiment, "report");
  g_autoptr (GPtrArray) names = g_ptr_array_new ();
  if (!pel_key_check_list (list, error))
    return NULL;
  for (size_t i = 0; list.node == NULL && i < G_N_ELEMENTS (usual); i++)
    g_ptr_array_add (names, (char *) usual[i]);
  for (int i = 0; i < pel_yaml_count (list); i++) {
    const char *name = pel_yaml_text (pel_yaml_at (list, i), error);
    if (name == NULL)
      return NULL;
    g_ptr_array_add (names, (char *) name);
  }
  return g_steal_pointer (&names);
}

/* Writing */

bool
pel_outcome_make_folder (const char *folder, GError **error)
{
  return (g_mkdir_with_parents (folder, 0777) == 0 && g_access (folder, W_OK) == 0)
         || pel_format_fail_errno (error, folder, _ ("Cannot write to the folder"));
}

static void
free_file (void *file)
{
  pel_atomic_file_free (file);
}

bool
pel_outcome_write (const PelOutcome *outcome, const char *folder, GError **error)
{
  g_autoptr (GArray) outputs = new_outputs ();
  pel_tables_make (outcome, outputs);
  if (outcome->shard_count > 0)
    pel_shard_make (outcome, outputs);
  if (!pel_plots_make (outcome, outputs, error) || !pel_outcome_make_folder (folder, error))
    return false;
  g_autoptr (GPtrArray) files = g_ptr_array_new_with_free_func (free_file);
  for (guint i = 0; i < outputs->len; i++) {
    const PelOutput *output = &g_array_index (outputs, PelOutput, i);
    g_autofree char *path = g_build_filename (folder, output->name, NULL);
    PelAtomicFile *file = pel_atomic_file_open (path, error);
    if (file == NULL)
      return false;
    g_ptr_array_add (files, file);
    if (!pel_atomic_file_write (file, output->content, error)
        || !pel_atomic_file_sync (file, error))
      return false;
  }
  for (guint i = 0; i < files->len; i++)
    if (!pel_atomic_file_commit (files->pdata[i], error))
      return false;
  return true;
}
