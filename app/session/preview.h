/* What runs in place of an estimator on a rig that cannot estimate yet. */
#pragma once

#include "app/session/setup.h"

/* It stays Starting, and is in no table. */
extern const PelMethod pel_method_preview;

/* The settings, with a stand-in lens for images of this size unless that is 0. */
PelSettings pel_preview_settings (const PelSettings *settings, int width_px, int height_px);
