#include "widgets/scene/program.h"

#include "widgets/common/theme.h"

#include <glib/gi18n-lib.h>

static GBytes *
load (const char *name, const char *suffix)
{
  g_autofree char *path = g_strconcat (PEL_VIEWS_PREFIX "shaders/", name, suffix, NULL);
  return g_resources_lookup_data (path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
}

/* Adds the compiler's complaints to `log`. */
static void
attach (GLuint program, GLenum stage, const char *name, GString *log)
{
  g_autoptr (GBytes) common = load ("common", ".glsl");
  g_autoptr (GBytes) body = load (name, stage == GL_VERTEX_SHADER ? ".vert" : ".frag");
  const char *sources[] = {
    epoxy_is_desktop_gl () ? "#version 330 core\n" : "#version 300 es\nprecision highp float;\n",
    "#define INK_COUNT 16\n",
    g_bytes_get_data (common, NULL), /* resources end in a zero */
    g_bytes_get_data (body, NULL),
  };
  G_STATIC_ASSERT (PEL_INK_COUNT <= 16);
  const GLuint shader = glCreateShader (stage);
  glShaderSource (shader, G_N_ELEMENTS (sources), sources, NULL);
  glCompileShader (shader);
  char text[512] = "";
  glGetShaderInfoLog (shader, sizeof text, NULL, text);
  g_string_append (log, text);
  glAttachShader (program, shader);
  glDeleteShader (shader); /* it lasts as long as the program */
}

GLuint
pel_program_new (const char *name, GError **error)
{
  g_autoptr (GString) log = g_string_new (NULL);
  const GLuint program = glCreateProgram ();
  attach (program, GL_VERTEX_SHADER, name, log);
  attach (program, GL_FRAGMENT_SHADER, name, log);
  glLinkProgram (program);
  GLint is_linked = GL_FALSE;
  glGetProgramiv (program, GL_LINK_STATUS, &is_linked);
  if (is_linked)
    return program;

  char text[512] = "";
  glGetProgramInfoLog (program, sizeof text, NULL, text);
  g_autofree char *reason = g_utf8_make_valid (log->len > 0 ? log->str : text, -1);
  g_set_error (error, GDK_GL_ERROR, GDK_GL_ERROR_LINK_FAILED,
               _ ("The graphics driver refused the “%s” shader: %s"), name, g_strstrip (reason));
  glDeleteProgram (program);
  return 0;
}
