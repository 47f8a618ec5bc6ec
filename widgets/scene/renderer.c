#include "widgets/scene/renderer.h"

#include "widgets/scene/program.h"

#include <gdk/gdk.h>
#include <glib/gi18n-lib.h>

/* The newest items of a mesh are always drawn. The older are thinned to a budget, as far as the
 * largest stride that OpenGL promises, 2048 bytes, allows. */
#define NEW_ITEMS 2000
#define HARDWARE_BUDGET 250000
#define SOFTWARE_BUDGET 5000
#define MAX_THINNING (2048 / sizeof (PelVertex))

/* Vertices and discs are both a vec4 and a vec3. */
G_STATIC_ASSERT (sizeof (PelVertex) == 7 * sizeof (float)
                 && sizeof (PelDisc) == sizeof (PelVertex));

typedef enum { PROGRAM_LINE, PROGRAM_MARKER, PROGRAM_DISC, PROGRAM_COUNT } Program;

typedef struct {
  GLuint name;
  size_t capacity, count;
  unsigned epoch;
} Buffer;

struct PelSceneRenderer {
  GLuint programs[PROGRAM_COUNT];
  GLuint vertex_array;
  size_t budget;
  Buffer meshes[PEL_MESH_COUNT], discs;
};

static bool
is_software (void)
{
  const char *name = (const char *) glGetString (GL_RENDERER);
  return name != NULL && (strstr (name, "llvmpipe") != NULL || strstr (name, "softpipe") != NULL);
}

PelSceneRenderer *
pel_scene_renderer_new (GError **error)
{
  static const char *const names[PROGRAM_COUNT] = { "line", "marker", "disc" };
  if (epoxy_gl_version () < (epoxy_is_desktop_gl () ? 33 : 30)) {
    g_set_error (error, GDK_GL_ERROR, GDK_GL_ERROR_UNSUPPORTED_PROFILE,
                 _ ("The graphics driver offers only “%s”."),
                 (const char *) glGetString (GL_VERSION));
    return NULL;
  }
  g_autoptr (PelSceneRenderer) renderer = g_new0 (PelSceneRenderer, 1);
  for (int i = 0; i < PROGRAM_COUNT; i++) {
    renderer->programs[i] = pel_program_new (names[i], error);
    if (renderer->programs[i] == 0)
      return NULL;
  }
  renderer->budget = is_software () ? SOFTWARE_BUDGET : HARDWARE_BUDGET;
  glGenVertexArrays (1, &renderer->vertex_array);
  for (int i = 0; i < PEL_MESH_COUNT; i++)
    glGenBuffers (1, &renderer->meshes[i].name);
  glGenBuffers (1, &renderer->discs.name);
  return g_steal_pointer (&renderer);
}

void
pel_scene_renderer_free (PelSceneRenderer *renderer)
{
  for (int i = 0; i < PROGRAM_COUNT; i++)
    glDeleteProgram (renderer->programs[i]);
  for (int i = 0; i < PEL_MESH_COUNT; i++)
    glDeleteBuffers (1, &renderer->meshes[i].name);
  glDeleteBuffers (1, &renderer->discs.name);
  glDeleteVertexArrays (1, &renderer->vertex_array);
  g_free (renderer);
}

/* Binds the buffer, and sends what it lacks of `items`. */
static void
upload (Buffer *buffer, const GArray *items, unsigned epoch)
{
  const size_t size = sizeof (PelVertex);
  glBindBuffer (GL_ARRAY_BUFFER, buffer->name);
  if (epoch != buffer->epoch || items->len > buffer->capacity) {
    buffer->capacity = 2 * (size_t) items->len + 1;
    buffer->count = 0;
    buffer->epoch = epoch;
    glBufferData (GL_ARRAY_BUFFER, (GLsizeiptr) (buffer->capacity * size), NULL, GL_DYNAMIC_DRAW);
  }
  if (items->len > buffer->count)
    glBufferSubData (GL_ARRAY_BUFFER, (GLintptr) (buffer->count * size),
                     (GLsizeiptr) ((items->len - buffer->count) * size),
                     items->data + buffer->count * size);
  buffer->count = items->len;
}

/* Feeds a pair of inputs with every `step`-th item of the bound buffer, from `first`. */
static void
feed (GLuint location, size_t first, size_t step, GLuint divisor)
{
  for (GLuint i = 0; i < 2; i++) {
    const size_t offset = first * sizeof (PelVertex) + sizeof (float[4]) * i;
    glEnableVertexAttribArray (location + i);
    glVertexAttribPointer (location + i, i == 0 ? 4 : 3, GL_FLOAT, GL_FALSE,
                           (GLsizei) (step * sizeof (PelVertex)), GSIZE_TO_POINTER (offset));
    glVertexAttribDivisor (location + i, divisor);
  }
}

static void
draw_thinned (const PelSceneRenderer *renderer, size_t count,
              void (*draw) (size_t first, size_t step, size_t count))
{
  const size_t old = count > NEW_ITEMS ? count - NEW_ITEMS : 0;
  const size_t step = MIN (old / renderer->budget + 1, MAX_THINNING), thinned = old / step;
  if (thinned > 0)
    draw (0, step, thinned);
  if (count > 0)
    draw (thinned * step, 1, count - thinned * step);
}

static void
draw_points (size_t first, size_t step, size_t count)
{
  feed (0, first, step, 0);
  glDrawArrays (GL_POINTS, 0, (GLsizei) count);
}

static void
draw_pieces (size_t first, size_t step, size_t count)
{
  feed (0, first, step, 1);
  feed (2, first + step, step, 1);
  glDrawArraysInstanced (GL_TRIANGLE_STRIP, 0, 4, (GLsizei) count);
  glDisableVertexAttribArray (2);
  glDisableVertexAttribArray (3);
}

static GLuint
use (PelSceneRenderer *renderer, Program program, const PelScene *scene, PelMeshId id)
{
  glUseProgram (renderer->programs[program]);
  upload (&renderer->meshes[id], scene->meshes[id].vertices, scene->meshes[id].epoch);
  return renderer->programs[program];
}

/* Strands before `first_strand` are dimmed. */
static void
draw_lines (PelSceneRenderer *renderer, const PelScene *scene, PelMeshId id, int first_strand)
{
  if (scene->meshes[id].vertices->len < 2)
    return;
  const GLuint program = use (renderer, PROGRAM_LINE, scene, id);
  glUniform1f (glGetUniformLocation (program, "first_strand"), (float) first_strand);
  draw_thinned (renderer, scene->meshes[id].vertices->len - 1, draw_pieces);
}

static void
draw_markers (PelSceneRenderer *renderer, const PelScene *scene, PelMeshId id, bool as_diamonds)
{
  const GLuint program = use (renderer, PROGRAM_MARKER, scene, id);
  glUniform1i (glGetUniformLocation (program, "as_diamonds"), as_diamonds);
  draw_thinned (renderer, scene->meshes[id].vertices->len, draw_points);
}

static void
draw_ellipsoids (PelSceneRenderer *renderer, const PelScene *scene)
{
  glUseProgram (renderer->programs[PROGRAM_DISC]);
  upload (&renderer->discs, scene->ellipsoids, renderer->discs.epoch + 1);
  feed (0, 0, 1, 1);
  glDrawArraysInstanced (GL_TRIANGLE_STRIP, 0, 4, (GLsizei) scene->ellipsoids->len);
}

static void
set_uniforms (GLuint program, const PelSceneLook *look)
{
  graphene_matrix_t matrix;
  float values[16];
  pel_orbit_clip_from_world (&look->orbit, look->size, &matrix);
  graphene_matrix_to_float (&matrix, values);
  glUseProgram (program);
  glUniformMatrix4fv (glGetUniformLocation (program, "clip_from_world"), 1, GL_FALSE, values);
  glUniform2f (glGetUniformLocation (program, "half_canvas_px"),
               (float) (look->size.width * look->device_scale / 2),
               (float) (look->size.height * look->device_scale / 2));
  glUniform1f (glGetUniformLocation (program, "device_scale"), (float) look->device_scale);
  glUniform1f (glGetUniformLocation (program, "near_m"), (float) (look->orbit.distance_m / 100));
  glUniform3fv (glGetUniformLocation (program, "inks"), PEL_INK_COUNT, look->palette->rgb[0]);

  const unsigned hidden_inks =
      (look->layers & 1U << PEL_SCENE_PATH ? 0 : 1U << PEL_INK_ESTIMATE)
      | (look->layers & 1U << PEL_SCENE_DEGRADED ? 0 : 1U << PEL_INK_TROUBLE);
  glUniform1ui (glGetUniformLocation (program, "hidden_inks"), hidden_inks);
}

/* Everything is thin or translucent, so the order of drawing stands in for a depth buffer. */
void
pel_scene_renderer_draw (PelSceneRenderer *renderer, const PelScene *scene,
                         const PelSceneLook *look)
{
  const float *background = look->palette->rgb[PEL_INK_BACKGROUND];
  glClearColor (background[0], background[1], background[2], 1);
  glClear (GL_COLOR_BUFFER_BIT);
  glEnable (GL_BLEND);
  glBlendFuncSeparate (GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ZERO, GL_ONE);
  if (epoxy_is_desktop_gl ())
    glEnable (GL_PROGRAM_POINT_SIZE);
  for (int i = 0; i < PROGRAM_COUNT; i++)
    set_uniforms (renderer->programs[i], look);
  glBindVertexArray (renderer->vertex_array);

  const bool has_terrain = scene->meshes[PEL_MESH_TERRAIN].vertices->len > 0;
  draw_lines (renderer, scene, has_terrain ? PEL_MESH_TERRAIN : PEL_MESH_GRID, 0);
  if (look->layers & 1U << PEL_SCENE_RETIRED)
    draw_markers (renderer, scene, PEL_MESH_RETIRED, false);
  if (look->layers & 1U << PEL_SCENE_ELLIPSOIDS)
    draw_ellipsoids (renderer, scene);
  if (look->layers & 1U << PEL_SCENE_LANDMARKS)
    draw_markers (renderer, scene, PEL_MESH_LANDMARKS, true);
  if (look->layers & 1U << PEL_SCENE_TRUTH)
    draw_lines (renderer, scene, PEL_MESH_TRUTH, scene->truth_strand);
  draw_lines (renderer, scene, PEL_MESH_PATH, scene->path_strand);
  draw_lines (renderer, scene, PEL_MESH_VEHICLE, 0);

  glBindVertexArray (0);
  glUseProgram (0);
}
