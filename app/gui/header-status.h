/* The header bar's health pill, corner count and advice. */
#pragma once

#include "app/session/session.h"

#include <adwaita.h>

#define PEL_TYPE_HEADER_STATUS (pel_header_status_get_type ())
G_DECLARE_FINAL_TYPE (PelHeaderStatus, pel_header_status, PEL, HEADER_STATUS, GtkBox)

/* `snapshot` is NULL before the first frame. */
void pel_header_status_update (PelHeaderStatus *self, const PelSessionStatus *status,
                               const PelSnapshot *snapshot);
