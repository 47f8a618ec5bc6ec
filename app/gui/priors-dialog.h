/* Edits what an estimator is told in advance: known points, and what it may take from the truth. */
#pragma once

#include "estimator/priors.h"

#include <adwaita.h>

#define PEL_TYPE_PRIORS_DIALOG (pel_priors_dialog_get_type ())
G_DECLARE_FINAL_TYPE (PelPriorsDialog, pel_priors_dialog, PEL, PRIORS_DIALOG, AdwWindow)

/* Takes the user's choice. If it refuses, the dialog shows the error and stays open. */
typedef bool (*PelPriorsHandler) (GtkWindow *parent, const PelPriors *priors, GError **error);

GtkWindow *pel_priors_dialog_new (GtkWindow *parent, const PelPriors *priors, bool has_truth,
                                  PelPriorsHandler handler);
