/* How the views follow the desktop's style. */
#pragma once

#include "widgets/common/palette.h"

#include <adwaita.h>

#define PEL_VIEWS_PREFIX "/org/pelorus/Pelorus/"

/* Gives a view's class its template, a file in the views' resource. */
void pel_theme_set_template (GtkWidgetClass *widget_class, const char *name);
/* Loads the views' style sheet, and redraws `canvas` when light and dark change. */
void pel_theme_follow (GtkWidget *canvas);
const PelPalette *pel_theme_palette (void);
