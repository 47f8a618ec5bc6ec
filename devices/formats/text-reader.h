/* Streams a text file as UTF-8 lines, however it was saved: UTF-8, UTF-16, Windows-1252 or GBK,
 * with or without a byte-order mark, and with any line ending. No-break spaces and minus signs,
 * which come with text pasted from documents, become their ASCII kin. */
#pragma once

#include "devices/formats/error.h"

#define PEL_MAX_LINE_LENGTH 65536

typedef struct PelTextReader PelTextReader;

PelTextReader *pel_text_reader_open (const char *path, GError **error);
void pel_text_reader_free (PelTextReader *reader);

/* The next line without its ending, which the caller may modify until the next call. Returns NULL
 * at the end, and NULL with an error if the file cannot be read further. */
char *pel_text_reader_next (PelTextReader *reader, GError **error);
/* The number of the line last returned, from 1. */
int64_t pel_text_reader_line (const PelTextReader *reader);
/* Whether the file ended inside the line last returned. */
bool pel_text_reader_line_is_open (const PelTextReader *reader);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelTextReader, pel_text_reader_free)
