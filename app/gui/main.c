#include "app/gui/application.h"
#include "app/program/folders.h"
#include "app/program/usage.h"
#include "app/session/jobs/job.h"
#include "app/session/prior-options.h"
#include "devices/formats/rig-layers.h"
#include "devices/location.h"

#include <glib/gi18n-lib.h>
#include <locale.h>
#include <stdlib.h>

#define EXIT_USAGE 2

static struct {
  char **sources, **rig_paths;
  char *estimator;
  PelPriorOptions priors;
  PelLocation choices;
  gboolean show_version;
} options;

/* clang-format off */
static const GOptionEntry entries[] = {
  { "rig", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.rig_paths,
    N_("Lay this rig file or calibration over the source's own; may be repeated"), N_("FILE") },
  { "estimator", 0, 0, G_OPTION_ARG_STRING, &options.estimator,
    N_("Start with this estimator"), N_("NAME") },
  PEL_PRIOR_OPTION_ENTRIES (options.priors),
  PEL_LOCATION_OPTION_ENTRIES (options.choices),
  { "version", 0, 0, G_OPTION_ARG_NONE, &options.show_version, N_("Show the version"), NULL },
  { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options.sources, NULL, N_("[SOURCE]") },
  G_OPTION_ENTRY_NULL,
};

/* GLib adds and answers this one. */
static const GOptionEntry help_entries[] = {
  { "help", 'h', 0, G_OPTION_ARG_NONE, NULL, "Print the options", NULL },
  G_OPTION_ENTRY_NULL,
};
/* clang-format on */

static const PelUsage usage = { .operand = "SOURCE", .options = entries };
static const PelProgram program = { &usage, 1, help_entries };

static bool
parse_options (int argc, char **argv, GError **error)
{
  g_autoptr (GOptionContext) context = g_option_context_new (NULL);
  g_option_context_set_summary (
      context, _ ("Ground station for a camera-IMU rig.\n"
                  "SOURCE is a recording, a rig file to connect, or a demo such as demo:room."));
  g_option_context_add_main_entries (context, entries, GETTEXT_PACKAGE);
  if (!g_option_context_parse (context, &argc, &argv, error))
    return false;
  if (options.sources != NULL && g_strv_length (options.sources) > 1) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                         _ ("Give one source at a time, and quote a path that has spaces."));
    return false;
  }
  if (!pel_location_has_choices (&options.choices))
    return true;
  if (options.sources == NULL) {
    g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                         _ ("Give the recording that these options choose from."));
    return false;
  }
  return pel_location_add_flags (options.sources, &options.choices, error);
}

static int
fail (int status, const char *message)
{
  g_printerr ("pelorus: %s\n", message);
  if (status == EXIT_USAGE)
    g_printerr ("%s\n", _ ("Try “pelorus --help”."));
  return status;
}

int
main (int argc, char **argv)
{
  pel_program_set_locale ();
  /* Figures have a decimal point throughout, as in the files and in the plots' labels. */
  (void) setlocale (LC_NUMERIC, "C");
  gtk_disable_setlocale ();
  g_set_prgname ("pelorus");
  g_set_application_name (_ ("Pelorus"));

  g_autoptr (GError) error = NULL;
  if (argc > 0 && pel_program_is_asked (argv + 1))
    return pel_program_answer (&program, argv + 1, &error) ? EXIT_SUCCESS
                                                           : fail (EXIT_FAILURE, error->message);
  if (!parse_options (argc, argv, &error))
    return fail (EXIT_USAGE, error->message);
  if (options.show_version) {
    g_print ("pelorus %s\n", PEL_VERSION);
    return EXIT_SUCCESS;
  }

  const PelMethod *method =
      options.estimator != NULL ? pel_method_find (options.estimator, &error) : NULL;
  if (error != NULL)
    return fail (EXIT_USAGE, error->message);
  g_autoptr (PelRig) rig = NULL;
  if (!pel_rig_load_all ((const char *const *) options.rig_paths, &rig, &error))
    return fail (EXIT_FAILURE, error->message);
  if (!pel_prior_options_apply (&options.priors, &rig, &error))
    return fail (error->domain == G_OPTION_ERROR || error->domain == PEL_PARAM_ERROR ? EXIT_USAGE
                                                                                     : EXIT_FAILURE,
                 error->message);

  if (!gtk_init_check ())
    return fail (EXIT_FAILURE,
                 _ ("There is no display to open a window on. Start it from a desktop, "
                    "or use “pelorus-cli run SOURCE”, which needs none."));
  g_autoptr (PelApplication) application = pel_application_new (&error);
  if (application == NULL || !g_application_register (G_APPLICATION (application), NULL, &error))
    return fail (EXIT_FAILURE, error->message);

  PelWindow *window = pel_application_add_window (application);
  pel_window_preset_rig (window, rig);
  pel_window_preset_method (window, method);
  if (options.sources != NULL)
    pel_window_open (window, options.sources[0]);
  else if (rig != NULL && pel_rig_devices_any (&rig->devices))
    pel_window_connect (window, rig);
  const int status = g_application_run (G_APPLICATION (application), 0, NULL);
  pel_jobs_wait ();
  return status;
}
