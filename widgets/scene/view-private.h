/* What the files of PelSceneView share. */
#pragma once

#include "widgets/common/legend.h"
#include "widgets/scene-view.h"
#include "widgets/scene/renderer.h"
#include "widgets/scene/ruler.h"
#include "widgets/trail-card.h"

struct _PelSceneView {
  AdwBin parent_instance;
  GtkStack *stack;
  AdwStatusPage *status_page;
  GtkGLArea *canvas;
  GtkWidget *compass;
  GtkLabel *scale_label;
  GtkLabel *terrain_label;
  GtkToggleButton *follow_button;
  GtkToggleButton *ruler_button;
  GtkLabel *ruler_label;
  GtkWidget *ruler_area;
  PelLegend *legend;
  PelTrailCard *card;

  PelSnapshot *snapshot;
  PelScene *scene;
  PelSceneRenderer *renderer; /* while realized, if OpenGL works */
  char *problem;
  guint frames_drawn;
  guint idle_id, tick_id;
  PelAxes axes;
  PelRuler ruler;

  /* `orbit` is shown. It glides from `departure` to `goal`, and otherwise equals the goal. */
  PelOrbit orbit, departure, goal;
  AdwAnimation *glide;
  bool has_leapt;  /* the moment did not follow on from the last snapshot's */
  bool is_framing; /* the view frames the scene by itself */
};

static inline PelCanvasSize
pel_scene_view_size (PelSceneView *self)
{
  return (PelCanvasSize){ MAX (1, gtk_widget_get_width (GTK_WIDGET (self->canvas))),
                          MAX (1, gtk_widget_get_height (GTK_WIDGET (self->canvas))) };
}

/* view-moves.c: the viewpoint. */
void pel_scene_view_class_init_moves (GtkWidgetClass *widget_class);
void pel_scene_view_init_moves (PelSceneView *self);
/* Names the side of a cell, of the grid or of the terrain. */
void pel_scene_view_show_scale (PelSceneView *self);
/* Follows the vehicle or frames the scene, if the view is to do either. */
void pel_scene_view_keep_in_view (PelSceneView *self);

/* view-tools.c: the ruler and the inspector. */
void pel_scene_view_class_init_tools (GtkWidgetClass *widget_class);
void pel_scene_view_init_tools (PelSceneView *self);
/* After a new snapshot. */
void pel_scene_view_update_tools (PelSceneView *self);
