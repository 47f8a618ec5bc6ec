#pragma once

#include <gtk/gtk.h>

/* The focus goes to a button inside each drop-down and split button, which the toolkit leaves
 * without a name. This names those under `root`. */
void pel_name_inner_buttons (GtkWidget *root);
