/* What is known in advance, and the ruler, as a user meets them. */
#include "app/gui/priors-dialog.h"
#include "tests/gui/harness.h"
#include "widgets/scene-view.h"
#include "widgets/scene/ruler.h"

static GtkWindow *
open_dialog (Fixture *fixture)
{
  activate (fixture, "edit-priors");
  GListModel *windows = gtk_window_get_toplevels ();
  for (guint i = 0; i < g_list_model_get_n_items (windows); i++) {
    g_autoptr (GtkWindow) window = g_list_model_get_item (windows, i);
    if (PEL_IS_PRIORS_DIALOG (window)) {
      wait_until (shows_text (window, "Apply"));
      return window;
    }
  }
  g_assert_not_reached ();
}

static void
test_choose_and_measure (Fixture *fixture)
{
  PelSession *session = open_source (fixture, "demo:wrong-fov");
  GtkWindow *dialog = open_dialog (fixture);
  GtkEditable *points = find_widget (dialog, ADW_TYPE_ENTRY_ROW, NULL);
  gtk_editable_set_text (points, "rectangle:<b>");
  click (dialog, "Apply");
  wait_until (shows_text (dialog, "“rectangle:<b>” is no target"));

  gtk_editable_set_text (points, "rectangle:0.711x0.559");
  gtk_editable_set_text (find_widget (dialog, ADW_TYPE_ENTRY_ROW, "truth-as-pose"), "8");
  click (dialog, "Apply");
  wait_until (settings_of (fixture).priors.point_count == 4);
  g_assert_cmpfloat (settings_of (fixture).priors.truth_as_pose_s, ==, 8);
  rewind_source (fixture);

  /* The target is out of sight, so its corners keep the doubt of a guess. */
  PelSceneView *view = find_widget (fixture->window, PEL_TYPE_SCENE_VIEW, NULL);
  g_autoptr (PelSnapshot) snapshot = pel_session_get_snapshot (session);
  if (pel_scene_view_get_problem (view) == NULL) {
    pel_scene_view_set_snapshot (view, snapshot);
    gtk_widget_activate_action (GTK_WIDGET (view), "scene.step-ruler", "i", 1);
    gtk_widget_activate_action (GTK_WIDGET (view), "scene.step-ruler", "i", 2);
    wait_until (shows_text (view, "0.71 ± 0.14 m"));
  }

  PelRuler ruler = { 0 };
  PelOrbit orbit = pel_orbit_default ();
  const PelCanvasSize size = { 400, 300 };
  for (int i = 1; i <= 2; i++) {
    orbit.target_m = snapshot->landmarks[i].position_world_m;
    pel_ruler_pick (&ruler, snapshot, &orbit, size, 201, 149);
  }
  double sigma_m;
  g_assert_cmpfloat_with_epsilon (pel_ruler_distance_m (&ruler, &sigma_m), 0.559, 1e-9);
  pel_ruler_pick (&ruler, snapshot, &orbit, size, -1000, 0);
  g_assert_cmpint (ruler.count, ==, 0);
}

int
main (int argc, char **argv)
{
  gui_test_init (&argc, &argv);
  gui_test_add ("/priors/choose-and-measure", test_choose_and_measure);
  return gui_test_run ();
}
