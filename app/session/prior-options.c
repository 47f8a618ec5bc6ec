#include "app/session/prior-options.h"

#include "devices/formats/aircraft-file.h"
#include "devices/formats/map-file.h"
#include "devices/formats/rig-priors.h"

#include <glib/gi18n-lib.h>

static bool
fail (GError **error, const char *message)
{
  g_set_error_literal (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, message);
  return false;
}

bool
pel_prior_options_apply (const PelPriorOptions *options, PelRig **rig, GError **error)
{
  if (options->target == NULL && options->map == NULL && options->truth_as_pose == NULL
      && options->aircraft == NULL && !options->true_start)
    return true;
  if (options->target != NULL && options->map != NULL)
    return fail (error, _ ("Give --target or --map, not both."));
  if (*rig == NULL)
    *rig = g_new0 (PelRig, 1);
  PelPriors *priors = &(*rig)->settings.priors;
  if (options->true_start) {
    priors->wants_true_start = true;
    priors->has_start = false;
  }
  if (options->truth_as_pose != NULL
      && !pel_priors_parse_span (options->truth_as_pose, &priors->truth_as_pose_s))
    return fail (error, _ ("--truth-as-pose needs a positive number of seconds, or “all”."));
  return (options->target == NULL || pel_target_load (options->target, priors, error))
         && (options->aircraft == NULL
             || pel_aircraft_load (options->aircraft, &priors->aircraft, error))
         && (options->map == NULL || pel_map_load (options->map, priors, error));
}

void
pel_prior_options_clear (PelPriorOptions *options)
{
  g_free (options->target);
  g_free (options->map);
  g_free (options->aircraft);
  g_free (options->truth_as_pose);
}
