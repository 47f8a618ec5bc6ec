/* One titled part of the connection dialog. It edits its share of a rig, and emits "changed". */
#pragma once

#include "devices/formats/rig-file.h"

#include <adwaita.h>

#define PEL_TYPE_FORM_GROUP (pel_form_group_get_type ())
G_DECLARE_DERIVABLE_TYPE (PelFormGroup, pel_form_group, PEL, FORM_GROUP, AdwPreferencesGroup)

struct _PelFormGroupClass {
  AdwPreferencesGroupClass parent_class;
  void (*load) (PelFormGroup *self, const PelRig *rig);
  /* Shows the rows that apply, and overwrites the group's share of the rig. */
  bool (*store) (PelFormGroup *self, PelRig *rig);
};

void pel_form_group_load (PelFormGroup *self, const PelRig *rig);
/* Returns false, with the reason on show, while the group is incomplete or wrong. */
bool pel_form_group_store (PelFormGroup *self, PelRig *rig);

/* For subclasses. */

void pel_form_group_changed (PelFormGroup *self);
/* Explains under the group what is wrong with a row, and returns false. A row that is only empty
 * is not marked as an error. */
bool pel_form_group_refuse (PelFormGroup *self, gpointer row, const char *message);
/* Asks for a file, and puts its path in an entry row. */
void pel_form_group_browse (PelFormGroup *self, AdwEntryRow *row, const char *title);

/* Gives a combo row these choices, and room to show long ones. */
void pel_form_set_choices (AdwComboRow *row, const char *const *labels, guint selected);
/* A copy without the spaces around it. */
char *pel_form_get_text (AdwEntryRow *row);
/* NULL empties it. */
void pel_form_set_text (AdwEntryRow *row, const char *text);
