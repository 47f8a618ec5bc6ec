/* Locale-independent numbers and "did you mean" hints, for everything that reads users' text. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Reads a whole string as one finite number, with a decimal point or comma. */
bool pel_text_to_double (const char *text, double *value);
/* Writes the shortest decimal that reads back exactly, and returns `buffer`. */
const char *pel_text_from_double (char buffer[G_ASCII_DTOSTR_BUF_SIZE], double value);
/* The entry of a non-empty, NULL-terminated list that is fewest edits from `word`. */
const char *pel_text_nearest (const char *word, const char *const *candidates);

/* Copies as much UTF-8 as fits, without cutting a character in two. */
void pel_text_copy (char *buffer, const char *text, size_t size);
