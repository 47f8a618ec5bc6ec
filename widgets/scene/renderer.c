#include "widgets/scene/renderer.h"

#include "widgets/scene/program.h"

#include <gdk/gdk.h>
#include <glib/gi18n-lib.h>

/* The items of a mesh about the moment on show are always drawn. The rest are thinned to a budget,
 * as far as the largest stride that OpenGL promises, 2048 bytes, allows. */
#define NEAR_ITEMS 1000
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

typedef void (*DrawFunc) (size_t first, size_t step, size_t count);

/* Items from `first` to before `end`. Those that it keeps are multiples of the step, so that the
 * picture stands still while the ends move. */
static void
draw_span (size_t first, size_t end, size_t step, DrawFunc draw)
{
  if (end <= first)
    return;
  const size_t low = MIN ((first + step - 1) / step * step, end);
  const size_t high = MAX (end / step * step, low);
  if (low > first)
    draw (first, 1, low - first);
  if (high > low)
    draw (low, step, (high - low) / step);
  if (end > high)
    draw (high, 1, end - high);
}

static void
draw_thinned (const PelStroke *stroke, size_t total, size_t budget, DrawFunc draw)
{
  const size_t step = MIN (total / budget + 1, MAX_THINNING);
  const size_t first = stroke->first, end = stroke->last, focus = stroke->focus;
  const size_t near_first = CLAMP (focus - MIN (focus, NEAR_ITEMS), first, end);
  const size_t near_end = CLAMP (focus + NEAR_ITEMS, first, end);
  draw_span (first, near_first, step, draw);
  draw_span (near_first, near_end, 1, draw);
  draw_span (near_end, end, step, draw);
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

static void
use_stroke (PelSceneRenderer *renderer, const PelScene *scene, const PelStroke *stroke)
{
  const GLuint program = use (renderer, PROGRAM_LINE, scene, stroke->mesh);
  const PelPose *T = &stroke->T_world_from_mesh;
  float columns[4][3];
  for (int i = 0; i < 4; i++)
    for (int axis = 0; axis < 3; axis++)
      columns[i][axis] = (float) vec3_get (i < 3 ? mat3_column (T->R, i) : T->t_m, axis);
  glUniformMatrix4x3fv (glGetUniformLocation (program, "world_from_mesh"), 1, GL_FALSE, columns[0]);
  glUniform3f (glGetUniformLocation (program, "stroke"), (float) stroke->pen.ink,
               (float) stroke->strength, (float) stroke->pen.size_px);
}

static void
draw_stroke (PelSceneRenderer *renderer, const PelScene *scene, const PelStroke *stroke)
{
  use_stroke (renderer, scene, stroke);
  const bool is_other = stroke->mesh >= PEL_MESH_OTHER_RUN && stroke->mesh < PEL_MESH_RETIRED;
  draw_thinned (stroke, scene->meshes[stroke->mesh].vertices->len,
                renderer->budget / (is_other ? 2 : 1), draw_pieces);
}

/* The whole mesh, never thinned. */
static void
draw_lines (PelSceneRenderer *renderer, const PelScene *scene, PelMeshId id)
{
  const guint count = scene->meshes[id].vertices->len;
  if (count < 2)
    return;
  use_stroke (renderer, scene,
              &(PelStroke){ .mesh = id, .T_world_from_mesh.R = mat3_identity (), .strength = 1 });
  draw_pieces (0, 1, count - 1);
}

static void
draw_markers (PelSceneRenderer *renderer, const PelScene *scene, PelMeshId id, bool as_diamonds)
{
  const GLuint program = use (renderer, PROGRAM_MARKER, scene, id);
  glUniform1i (glGetUniformLocation (program, "as_diamonds"), as_diamonds);
  const guint total = scene->meshes[id].vertices->len;
  const guint count = id == PEL_MESH_RETIRED ? scene->retired_count : total;
  draw_thinned (&(PelStroke){ .last = count, .focus = count }, total, renderer->budget,
                draw_points);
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
set_uniforms (GLuint program, const PelScene *scene, const PelSceneLook *look)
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
      (pel_scene_shows (scene, PEL_SCENE_PATH) ? 0 : 1U << PEL_INK_ESTIMATE)
      | (pel_scene_shows (scene, PEL_SCENE_DEGRADED) ? 0 : 1U << PEL_INK_TROUBLE);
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
    set_uniforms (renderer->programs[i], scene, look);
  glBindVertexArray (renderer->vertex_array);

  draw_lines (renderer, scene, pel_scene_has_terrain (scene) ? PEL_MESH_TERRAIN : PEL_MESH_GRID);
  if (pel_scene_shows (scene, PEL_SCENE_RETIRED))
    draw_markers (renderer, scene, PEL_MESH_RETIRED, false);
  draw_ellipsoids (renderer, scene);
  if (pel_scene_shows (scene, PEL_SCENE_LANDMARKS))
    draw_markers (renderer, scene, PEL_MESH_LANDMARKS, true);
  for (guint i = 0; i < scene->strokes->len; i++)
    draw_stroke (renderer, scene, &g_array_index (scene->strokes, PelStroke, i));
  draw_lines (renderer, scene, PEL_MESH_RAYS);
  draw_markers (renderer, scene, PEL_MESH_DOTS, false);
  draw_lines (renderer, scene, PEL_MESH_VEHICLE);

  glBindVertexArray (0);
  glUseProgram (0);
}
