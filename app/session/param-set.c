#include "app/session/param-set.h"

#include <string.h>

#define MAX_STEPS 100

struct PelUndo {
  GArray *states;
  guint present;
  PelParamId moved; /* by the gesture under way; else PEL_PARAM_COUNT */
  int64_t moved_us;
};

PelParamSet
pel_param_set_of (const PelMethod *method, const PelSettings *settings)
{
  PelParamSet set = { .method = method };
  memcpy (set.is_set, settings->is_set, sizeof set.is_set);
  memcpy (set.value, settings->value, sizeof set.value);
  return set;
}

void
pel_param_set_apply (const PelParamSet *set, PelSettings *settings)
{
  memcpy (settings->is_set, set->is_set, sizeof set->is_set);
  memcpy (settings->value, set->value, sizeof set->value);
}

int
pel_param_set_differences (const PelParamSet *a, const PelParamSet *b, PelParamId *last)
{
  int count = 0;
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
    if (a->is_set[id] != b->is_set[id] || (a->is_set[id] && a->value[id] != b->value[id])) {
      count++;
      *last = id;
    }
  return count;
}

PelUndo *
pel_undo_new (const PelParamSet *present)
{
  PelUndo *undo = g_new (PelUndo, 1);
  *undo =
      (PelUndo){ .states = g_array_new (false, false, sizeof *present), .moved = PEL_PARAM_COUNT };
  g_array_append_vals (undo->states, present, 1);
  return undo;
}

void
pel_undo_free (PelUndo *undo)
{
  g_array_unref (undo->states);
  g_free (undo);
}

void
pel_undo_record (PelUndo *undo, const PelParamSet *present, int64_t now_us)
{
  const PelParamSet *before = &g_array_index (undo->states, PelParamSet, undo->present);
  PelParamId moved = PEL_PARAM_COUNT;
  const int count = pel_param_set_differences (before, present, &moved);
  const bool same_method = before->method == present->method;
  if (count == 0 && same_method)
    return;
  const bool is_single = count == 1 && same_method;
  const bool goes_on =
      is_single && moved == undo->moved && now_us - undo->moved_us < PEL_GESTURE_US;
  g_array_set_size (undo->states, goes_on ? undo->present : undo->present + 1);
  g_array_append_vals (undo->states, present, 1);
  if (undo->states->len > MAX_STEPS + 1)
    g_array_remove_index (undo->states, 0);
  undo->present = undo->states->len - 1;
  undo->moved = is_single ? moved : PEL_PARAM_COUNT;
  undo->moved_us = now_us;
}

const PelParamSet *
pel_undo_peek (const PelUndo *undo, int direction)
{
  const int64_t index = (int64_t) undo->present + direction;
  return index >= 0 && index < undo->states->len ? &g_array_index (undo->states, PelParamSet, index)
                                                 : NULL;
}

void
pel_undo_move (PelUndo *undo, int direction)
{
  g_return_if_fail (pel_undo_peek (undo, direction) != NULL);
  undo->present += direction;
  undo->moved = PEL_PARAM_COUNT;
}
