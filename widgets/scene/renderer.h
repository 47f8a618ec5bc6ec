/* Draws a scene with OpenGL 3.3 or OpenGL ES 3. Every call needs the same context to be current. */
#pragma once

#include "widgets/scene/scene.h"

typedef struct {
  PelOrbit orbit;
  PelCanvasSize size;
  double device_scale;
  const PelPalette *palette;
} PelSceneLook;

typedef struct PelSceneRenderer PelSceneRenderer;

/* Fails if the context is too old or refuses a shader. */
PelSceneRenderer *pel_scene_renderer_new (GError **error);
void pel_scene_renderer_free (PelSceneRenderer *renderer);
/* Give it the same scene each time: it uploads only what has changed. */
void pel_scene_renderer_draw (PelSceneRenderer *renderer, const PelScene *scene,
                              const PelSceneLook *look);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelSceneRenderer, pel_scene_renderer_free)
