#include "devices/formats/ply-file.h"

#include "devices/formats/fields.h"
#include "devices/formats/text-reader.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

#define MAX_PROPERTIES 256
#define END_OF_HEADER "end_header"

typedef enum { SIGNED, UNSIGNED, REAL } Kind;

typedef struct {
  const char *name, *other_name;
  size_t size;
  Kind kind;
} Type;

static const Type types[] = {
  { "char", "int8", 1, SIGNED },   { "uchar", "uint8", 1, UNSIGNED },
  { "short", "int16", 2, SIGNED }, { "ushort", "uint16", 2, UNSIGNED },
  { "int", "int32", 4, SIGNED },   { "uint", "uint32", 4, UNSIGNED },
  { "float", "float32", 4, REAL }, { "double", "float64", 8, REAL },
};

typedef struct {
  const char *path;
  const char *const *names;
  PelTextReader *reader;
  GPtrArray *words;
  bool is_binary, is_big_endian, has_vertices, past_vertices;
  guint64 vertex_count;
  int property_count;
  struct {
    const Type *type;
    int column; /* in `names`, or -1 */
  } properties[MAX_PROPERTIES];
  size_t vertex_size;
} Ply;

#define fail(ply, error, ...)                                                                      \
  pel_format_fail (error, (ply)->path, pel_text_reader_line ((ply)->reader), __VA_ARGS__)

bool
pel_ply_is_ply (const char *path)
{
  g_autoptr (PelTextReader) reader = pel_text_reader_open (path, NULL);
  char *line = reader != NULL ? pel_text_reader_next (reader, NULL) : NULL;
  while (line != NULL && *g_strstrip (line) == '\0')
    line = pel_text_reader_next (reader, NULL);
  return line != NULL && g_ascii_strcasecmp (line, "ply") == 0;
}

/* Splits the next line that is not blank. */
static bool
next_words (Ply *ply, GError **error)
{
  do {
    GError *failure = NULL;
    char *line = pel_text_reader_next (ply->reader, &failure);
    if (failure != NULL) {
      g_propagate_error (error, failure);
      return false;
    }
    if (line == NULL)
      return fail (ply, error, _ ("The file ends too soon. Save it again."));
    pel_fields_split (line, ' ', ply->words);
  } while (ply->words->len == 0);
  return true;
}

static const char *
word (const Ply *ply, guint index)
{
  return index < ply->words->len ? ply->words->pdata[index] : "";
}

static bool
word_is (const Ply *ply, guint index, const char *text)
{
  return g_ascii_strcasecmp (word (ply, index), text) == 0;
}

static bool
read_element (Ply *ply, GError **error)
{
  ply->past_vertices = ply->has_vertices;
  if (ply->past_vertices)
    return true;
  if (!word_is (ply, 1, "vertex"))
    return fail (ply, error, _ ("The first element must be “vertex”. Save the points alone."));
  ply->has_vertices = true;
  return g_ascii_string_to_unsigned (word (ply, 2), 10, 0, PEL_MAX_PLY_VERTICES, &ply->vertex_count,
                                     NULL)
         || fail (ply, error, _ ("The number of vertices must be from 0 to %d."),
                  PEL_MAX_PLY_VERTICES);
}

static bool
read_property (Ply *ply, GError **error)
{
  const Type *type = NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (types); i++)
    if (word_is (ply, 1, types[i].name) || word_is (ply, 1, types[i].other_name))
      type = &types[i];
  if (type == NULL || ply->property_count == MAX_PROPERTIES)
    return fail (ply, error, _ ("A vertex may have up to %d plain numbers, and nothing else."),
                 MAX_PROPERTIES);
  int column = -1;
  for (int i = 0; ply->names[i] != NULL; i++)
    if (word_is (ply, 2, ply->names[i]))
      column = i;
  ply->properties[ply->property_count].type = type;
  ply->properties[ply->property_count++].column = column;
  ply->vertex_size += type->size;
  return true;
}

static bool
read_header (Ply *ply, int required, GError **error)
{
  do {
    if (!next_words (ply, error) || (word_is (ply, 0, "element") && !read_element (ply, error))
        || (word_is (ply, 0, "property") && ply->has_vertices && !ply->past_vertices
            && !read_property (ply, error)))
      return false;
    if (word_is (ply, 0, "format")) {
      ply->is_big_endian = word_is (ply, 1, "binary_big_endian");
      ply->is_binary = ply->is_big_endian || word_is (ply, 1, "binary_little_endian");
    }
  } while (!word_is (ply, 0, END_OF_HEADER));
  for (int column = 0; column < required; column++) {
    bool found = false;
    for (int i = 0; i < ply->property_count; i++)
      found |= ply->properties[i].column == column;
    if (!found)
      return fail (ply, error, _ ("The vertices have no property “%s”."), ply->names[column]);
  }
  return true;
}

static bool
read_text (Ply *ply, double *rows, size_t width, GError **error)
{
  for (guint64 v = 0; v < ply->vertex_count; v++) {
    if (!next_words (ply, error))
      return false;
    if ((int) ply->words->len != ply->property_count)
      return fail (ply, error, _ ("The vertex has %u numbers, but the header lists %d."),
                   ply->words->len, ply->property_count);
    for (int i = 0; i < ply->property_count; i++) {
      const int column = ply->properties[i].column;
      if (column >= 0 && !pel_text_to_double (word (ply, i), &rows[v * width + column]))
        return fail (ply, error, _ ("%s is “%.40s”, which is not a finite number."),
                     ply->names[column], word (ply, i));
    }
  }
  return true;
}

static double
decode (const guint8 *bytes, const Type *type, bool is_big_endian)
{
  guint64 bits = 0;
  for (size_t i = 0; i < type->size; i++)
    bits = bits << 8 | bytes[is_big_endian ? i : type->size - 1 - i];
  const union {
    guint64 bits;
    double value;
  } wide = { bits };
  const union {
    guint32 bits;
    float value;
  } narrow = { (guint32) bits };
  if (type->kind == REAL)
    return type->size == 8 ? wide.value : narrow.value;
  const double range = ldexp (1, 8 * (int) type->size);
  return type->kind == SIGNED && (double) bits >= range / 2 ? (double) bits - range : (double) bits;
}

static bool
read_binary (const Ply *ply, double *rows, size_t width, GError **error)
{
  g_autoptr (GMappedFile) file = g_mapped_file_new (ply->path, false, error);
  if (file == NULL)
    return false;
  const char *text = g_mapped_file_get_contents (file),
             *end = text + g_mapped_file_get_length (file);
  const char *at = g_strstr_len (text, end - text, "\n" END_OF_HEADER);
  at = at != NULL ? memchr (at + 1, '\n', (size_t) (end - at - 1)) : NULL;
  if (at == NULL || (guint64) (end - ++at) < ply->vertex_count * ply->vertex_size)
    return pel_format_fail (error, ply->path, 0, _ ("The file ends too soon. Save it again."));
  for (guint64 v = 0; v < ply->vertex_count; v++)
    for (int i = 0; i < ply->property_count; at += ply->properties[i++].type->size) {
      const int column = ply->properties[i].column;
      const double value =
          decode ((const guint8 *) at, ply->properties[i].type, ply->is_big_endian);
      if (column >= 0 && !isfinite (value))
        return pel_format_fail (error, ply->path, 0, _ ("%s of vertex %u is not a finite number."),
                                ply->names[column], (guint) v + 1);
      if (column >= 0)
        rows[v * width + column] = value;
    }
  return true;
}

GArray *
pel_ply_read_vertices (const char *path, const char *const *names, int required, GError **error)
{
  g_autoptr (PelTextReader) reader = pel_text_reader_open (path, error);
  g_autoptr (GPtrArray) words = g_ptr_array_new ();
  Ply ply = { .path = path, .names = names, .reader = reader, .words = words };
  if (reader == NULL || !read_header (&ply, required, error))
    return NULL;
  /* Before any memory is taken on the header's word. */
  GStatBuf status;
  if (g_stat (path, &status) == 0 && S_ISREG (status.st_mode)
      && (guint64) status.st_size < ply.vertex_count * (guint64) ply.property_count) {
    pel_format_fail (error, path, 0, _ ("The file ends too soon. Save it again."));
    return NULL;
  }
  guint width = 0;
  while (names[width] != NULL)
    width++;
  g_autoptr (GArray) rows = g_array_new (false, false, width * sizeof (double));
  double *values = (void *) g_array_set_size (rows, (guint) ply.vertex_count)->data;
  for (size_t i = 0; i < (size_t) rows->len * width; i++)
    values[i] = NAN;
  const bool ok = ply.is_binary ? read_binary (&ply, values, width, error)
                                : read_text (&ply, values, width, error);
  return ok ? g_steal_pointer (&rows) : NULL;
}
