/* The list of demos: the hall's own, then the built-in scenario files. */
#include "devices/simulator/scenario-file.h"

#include <glib/gi18n-lib.h>
#include <pthread.h>

static PelScenario
room (void)
{
  return pel_scenario_default (1);
}

static PelScenario
takeoff (void)
{
  PelScenario scenario = pel_scenario_default (2);
  scenario.duration_s = 40;
  scenario.rests[0] = (PelSpan){ 0, 4 };
  scenario.rests[1] = (PelSpan){ 35, 5 };
  scenario.lands = true;
  return scenario;
}

static PelScenario
fisheye (void)
{
  PelScenario scenario = pel_scenario_default (3);
  scenario.duration_s = 40;
  scenario.calibration.camera = (PelCamera){
    PEL_LENS_EQUIDISTANT, 640, 480, 245, 245.4, 321.2, 237.9, { -0.012, 0.006, -0.002, 2e-4 },
  };
  return scenario;
}

static PelScenario
dropout (void)
{
  PelScenario scenario = pel_scenario_default (4);
  scenario.duration_s = 40;
  scenario.blackout = (PelSpan){ 10, 2 };
  scenario.imu_gap = (PelSpan){ 25, 1 };
  return scenario;
}

/* clang-format off */
static const PelDemo hall_demos[] = {
  { "room", N_("Gallery Loop"), N_("A minute of loops through a hall, starting on the move"), room, "" },
  { "takeoff", N_("Take-Off and Landing"), N_("Rests on the floor, flies, lands and rests"), takeoff, "" },
  { "fisheye", N_("Fisheye Lens"), N_("The same hall through a 150° equidistant lens"), fisheye, "" },
  { "dropout", N_("Sensor Drop-Outs"), N_("Two seconds of black frames, then a gap in the IMU"), dropout, "" },
};
/* clang-format on */

static GArray *demos; /* of PelDemo; kept for the life of the process */

static int
compare_groups (const void *a, const void *b)
{
  return strcmp (((const PelDemo *) a)->group, ((const PelDemo *) b)->group);
}

static void
list_demos (void)
{
  demos = g_array_new (false, false, sizeof (PelDemo));
  g_array_append_vals (demos, hall_demos, G_N_ELEMENTS (hall_demos));
  g_auto (GStrv) names = pel_scenario_file_names ();
  for (char **name = names; *name != NULL; name++) {
    g_autofree char *location = g_strconcat (PEL_DEMO_PREFIX, *name, NULL);
    g_autoptr (GError) error = NULL;
    g_autoptr (PelScenarioFile) file = pel_scenario_file_load (location, &error);
    const PelDemo demo = { g_strdup (*name), g_strdup (file != NULL ? file->title : *name),
                           g_strdup (file != NULL ? file->summary : error->message),
                           .group = g_strdup (file != NULL ? file->group : "") };
    g_array_append_val (demos, demo);
  }
  g_array_sort (demos, compare_groups); /* stable */
}

size_t
pel_demo_count (void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once (&once, list_demos);
  return demos->len;
}

const PelDemo *
pel_demo_at (size_t index)
{
  const size_t count = pel_demo_count ();
  g_assert (index < count);
  return &g_array_index (demos, PelDemo, index);
}

const PelDemo *
pel_demo_find (const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);
  for (size_t i = 0; i < pel_demo_count (); i++) {
    if (g_ascii_strcasecmp (name, pel_demo_at (i)->name) == 0)
      return pel_demo_at (i);
    g_string_append_printf (names, "%sdemo:%s", i == 0 ? "" : ", ", pel_demo_at (i)->name);
  }
  g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND,
               _ ("There is no demo “%s”. Choose one of %s."), name, names->str);
  return NULL;
}

PelSource *
pel_simulator_open_demo (const char *name, GError **error)
{
  const char *slash = strchr (name, '/');
  g_autofree char *stem = slash != NULL ? g_strndup (name, slash - name) : g_strdup (name);
  const PelDemo *demo = pel_demo_find (stem, error);
  if (demo == NULL)
    return NULL;
  if (demo->scenario == NULL) {
    g_autofree char *location = g_strconcat (PEL_DEMO_PREFIX, demo->name, NULL);
    return pel_scenario_file_open_source (location, slash != NULL ? slash + 1 : NULL, error);
  }
  if (slash != NULL) {
    g_set_error (error, G_IO_ERROR, G_IO_ERROR_NOT_FOUND, _ ("demo:%s has no variants."), stem);
    return NULL;
  }
  const PelScenario scenario = demo->scenario ();
  PelSource *source = pel_simulator_open (&scenario);
  g_free (source->info.name);
  source->info.name = g_strdup (_ (demo->label));
  return source;
}
