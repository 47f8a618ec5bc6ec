#include "devices/formats/text-reader.h"

#include <glib/gi18n-lib.h>
#include <stdio.h>
#include <string.h>

#define REPLACEMENT_CHARACTER 0xFFFD

typedef enum {
  ENCODING_BYTES,
  ENCODING_UTF16_LE,
  ENCODING_UTF16_BE,
} Encoding;

struct PelTextReader {
  char *path;
  FILE *file;
  Encoding encoding;
  uint8_t head[4]; /* read to find the encoding; a pipe cannot be rewound */
  size_t head_length, head_position;
  GString *text;
  int64_t line;
  bool after_carriage_return, line_is_open;
};

static void
detect_encoding (PelTextReader *reader)
{
  const uint8_t *head = reader->head;
  reader->head_length = fread (reader->head, 1, sizeof reader->head, reader->file);
  const bool marked_le = memcmp (head, "\xFF\xFE", 2) == 0;
  const bool marked_be = memcmp (head, "\xFE\xFF", 2) == 0;
  const bool full = reader->head_length == sizeof reader->head;
  if (marked_le || (full && head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0))
    reader->encoding = ENCODING_UTF16_LE;
  else if (marked_be || (full && head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0))
    reader->encoding = ENCODING_UTF16_BE;
  if (marked_le || marked_be)
    reader->head_position = 2;
  else if (memcmp (head, "\xEF\xBB\xBF", 3) == 0)
    reader->head_position = 3;
}

PelTextReader *
pel_text_reader_open (const char *path, GError **error)
{
  FILE *file = fopen (path, "rbe");
  if (file == NULL) {
    pel_format_fail_errno (error, path, _ ("Cannot open the file"));
    return NULL;
  }
  PelTextReader *reader = g_new (PelTextReader, 1);
  *reader = (PelTextReader){ .path = g_strdup (path), .file = file, .text = g_string_new (NULL) };
  detect_encoding (reader);
  return reader;
}

void
pel_text_reader_free (PelTextReader *reader)
{
  (void) fclose (reader->file);
  g_string_free (reader->text, true);
  g_free (reader->path);
  g_free (reader);
}

static int
next_byte (PelTextReader *reader)
{
  if (reader->head_position < reader->head_length)
    return reader->head[reader->head_position++];
  return getc_unlocked (reader->file);
}

/* A byte or a UTF-16 code unit, or EOF. */
static int
next_unit (PelTextReader *reader)
{
  const int first = next_byte (reader);
  if (reader->encoding == ENCODING_BYTES || first == EOF)
    return first;
  const int second = next_byte (reader);
  if (second == EOF)
    return EOF;
  return reader->encoding == ENCODING_UTF16_LE ? second << 8 | first : first << 8 | second;
}

static void
append_unit (PelTextReader *reader, int unit, int previous)
{
  if (unit != 0 && reader->encoding == ENCODING_BYTES) {
    g_string_append_c (reader->text, (char) unit);
    return;
  }
  gunichar character = unit;
  if ((unit & 0xFC00) == 0xD800)
    return;
  if ((unit & 0xFC00) == 0xDC00 && (previous & 0xFC00) == 0xD800)
    character = 0x10000 + ((previous & 0x3FF) << 10) + (unit & 0x3FF);
  /* A NUL would hide the rest of the line. */
  const bool valid = character != 0 && g_unichar_validate (character);
  g_string_append_unichar (reader->text, valid ? character : REPLACEMENT_CHARACTER);
}

/* Windows-1252 has its accents here and there. GBK has pairs of high bytes, side by side. */
static bool
looks_chinese (const char *text)
{
  size_t longest = 0, run = 0;
  for (const char *c = text;; c++) {
    if ((guchar) *c > 0xA0) {
      run++;
      continue;
    }
    if (run % 2 != 0)
      return false;
    longest = MAX (longest, run);
    run = 0;
    if (*c == '\0')
      return longest >= 4;
  }
}

static void
convert_legacy_text (GString *text)
{
  if (g_utf8_validate_len (text->str, text->len, NULL))
    return;
  const char *encoding = looks_chinese (text->str) ? "GBK" : "WINDOWS-1252";
  g_autofree char *converted = g_convert (text->str, -1, "UTF-8", encoding, NULL, NULL, NULL);
  if (converted == NULL)
    converted = g_utf8_make_valid (text->str, -1);
  g_string_assign (text, converted);
}

static void
replace_typography (GString *text)
{
  char *out = text->str;
  for (const char *in = text->str, *next; *in != '\0'; in = next) {
    const gunichar character = g_utf8_get_char (in);
    next = g_utf8_next_char (in);
    if (character == 0xA0 || character == 0x2009 || character == 0x202F)
      *out++ = ' ';
    else if (character == 0x2212)
      *out++ = '-';
    else if (character != 0xFEFF && character != 0x200B)
      out = (char *) memmove (out, in, (size_t) (next - in)) + (next - in);
  }
  g_string_truncate (text, (gsize) (out - text->str));
}

char *
pel_text_reader_next (PelTextReader *reader, GError **error)
{
  g_string_truncate (reader->text, 0);
  int unit = next_unit (reader);
  if (unit == '\n' && reader->after_carriage_return)
    unit = next_unit (reader);
  for (int length = 0, previous = 0; unit != EOF && unit != '\n' && unit != '\r'; length++) {
    if (length == PEL_MAX_LINE_LENGTH) {
      pel_format_fail (error, reader->path, reader->line + 1,
                       _ ("The line is longer than %d characters. Is this a text file?"),
                       PEL_MAX_LINE_LENGTH);
      return NULL;
    }
    append_unit (reader, unit, previous);
    previous = unit;
    unit = next_unit (reader);
  }
  if (unit == EOF && ferror (reader->file)) {
    pel_format_fail_errno (error, reader->path, _ ("Cannot read the file"));
    return NULL;
  }
  if (unit == EOF && reader->text->len == 0)
    return NULL;
  reader->after_carriage_return = unit == '\r';
  reader->line_is_open = unit == EOF;
  reader->line++;
  if (!g_str_is_ascii (reader->text->str)) {
    convert_legacy_text (reader->text);
    replace_typography (reader->text);
  }
  /* The fence round text that was copied from Markdown, and the end mark of DOS. */
  if (g_str_has_prefix (reader->text->str, "```") || g_str_equal (reader->text->str, "\x1A"))
    g_string_truncate (reader->text, 0);
  return reader->text->str;
}

int64_t
pel_text_reader_line (const PelTextReader *reader)
{
  return reader->line;
}

bool
pel_text_reader_line_is_open (const PelTextReader *reader)
{
  return reader->line_is_open;
}
