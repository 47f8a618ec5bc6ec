#pragma once

#include <gtk/gtk.h>

/* The focus goes to a control inside each drop-down, split button and entry row, which the toolkit
 * leaves without a name. This names those under `root`. */
void pel_name_inner_controls (GtkWidget *root);
