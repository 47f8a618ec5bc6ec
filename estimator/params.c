#include "estimator/params.h"

#include "estimator/aircraft/aircraft.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <math.h>

G_DEFINE_QUARK (pel_param_error, pel_param_error)

static const struct PelParamChoice fov_axes[] = {
  [PEL_FOV_NEITHER] = { "off", N_ ("Off") },
  [PEL_FOV_HORIZONTAL] = { "horizontal", N_ ("Horizontal") },
  [PEL_FOV_VERTICAL] = { "vertical", N_ ("Vertical") },
  [PEL_FOV_BOTH] = { "both", N_ ("Both") },
};

static const struct PelParamChoice dynamics[] = {
  [PEL_DYNAMICS_RANDOM_WALK] = { "random-walk", N_ ("Random Walk") },
  [PEL_DYNAMICS_LINEAR] = { "linear", N_ ("Linear Aircraft") },
  [PEL_DYNAMICS_NONLINEAR] = { "nonlinear", N_ ("Nonlinear Aircraft") },
};

static const struct PelParamChoice compasses[] = {
  [PEL_COMPASS_OFF] = { "off", N_ ("Off") },
  [PEL_COMPASS_KNOWN] = { "known", N_ ("North Known") },
  [PEL_COMPASS_LEARNED] = { "learned", N_ ("North Learned") },
};

static const struct PelParamChoice detectors[] = {
  [PEL_DETECTOR_SHI_TOMASI] = { "shi-tomasi", N_ ("Shi-Tomasi") },
  [PEL_DETECTOR_HARRIS] = { "harris", N_ ("Harris") },
  [PEL_DETECTOR_BLOBS] = { "blobs", N_ ("Colour Blobs") },
};

/* clang-format off */
/* Bit i of the index negates axis i. */
static const struct PelParamChoice flips[] = {
  { "none", N_("None") }, { "x", "x" }, { "y", "y" }, { "xy", "x, y" },
  { "z", "z" }, { "xz", "x, z" }, { "yz", "y, z" }, { "xyz", "x, y, z" },
};

static const PelParamInfo table[PEL_PARAM_COUNT] = {
  [PEL_PARAM_GYRO_NOISE] = {
    "q.gyro_noise", N_("Gyro noise"), "rad/s/√Hz",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 1e-7, 1, NAN,
    .help = N_("White noise density of the gyro. Higher values trust the camera more for attitude.") },
  [PEL_PARAM_ACCEL_NOISE] = {
    "q.accel_noise", N_("Accelerometer noise"), "m/s²/√Hz",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 1e-6, 10, NAN,
    .help = N_("White noise density of the accelerometer. Raise it when the rig vibrates.") },
  [PEL_PARAM_GYRO_WALK] = {
    "q.gyro_walk", N_("Gyro bias walk"), "rad/s²/√Hz",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 1e-9, 0.1, NAN,
    .help = N_("How fast the gyro bias may wander.") },
  [PEL_PARAM_ACCEL_WALK] = {
    "q.accel_walk", N_("Accel. bias walk"), "m/s³/√Hz",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 1e-8, 1, NAN,
    .help = N_("How fast the accelerometer bias may wander.") },
  [PEL_PARAM_NOISE_INFLATION] = {
    "q.noise_factor", N_("Noise factor"), "×",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 0.1, 100, 1,
    .help = N_("Multiplies both white noise densities, for errors that a bench test does not show.") },
  [PEL_PARAM_WALK_INFLATION] = {
    "q.walk_factor", N_("Bias walk factor"), "×",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 0.1, 100, 1,
    .help = N_("Multiplies both bias walks, for drift that a bench test does not show.") },
  [PEL_PARAM_VIBRATION] = {
    "q.vibration", N_("Vibration share"), "",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LINEAR, 0, 1, 0.3,
    .help = N_("How much of the shaking seen in the IMU's samples is added to its white noise.") },
  [PEL_PARAM_START_GYRO_BIAS] = {
    "q.start_gyro_bias", N_("Gyro bias at start"), "rad/s",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 1e-6, 1, 0.05,
    .help = N_("Standard deviation of the gyro bias when the first state is given. Other starts measure it.") },
  [PEL_PARAM_START_ACCEL_BIAS] = {
    "q.start_accel_bias", N_("Accel. bias at start"), "m/s²",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 1e-5, 3, 0.1,
    .help = N_("Standard deviation of the accelerometer bias when the first state is given.") },
  [PEL_PARAM_POINT_WALK] = {
    "q.point_walk", N_("Point walk"), "m/√s",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 1e-6, 1, 1e-4,
    .help = N_("How fast a mapped point may seem to move. Higher values forget old sightings sooner.") },
  [PEL_PARAM_VELOCITY_WALK] = {
    "q.velocity_walk", N_("Velocity walk"), "m/s/√s",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 0.001, 100, 2,
    .help = N_("How fast the velocity may leave what the motion model predicts.") },
  [PEL_PARAM_RATE_WALK] = {
    "q.rate_walk", N_("Turn rate walk"), "rad/s/√s",
    PEL_GROUP_PROCESS_NOISE, PEL_SCALE_LOG, 0.001, 100, 1,
    .help = N_("How fast the turn rates may leave what the motion model predicts. Lower values smooth them.") },

  [PEL_PARAM_PIXEL_NOISE] = {
    "r.pixel_noise", N_("Corner noise"), "px",
    PEL_GROUP_MEASUREMENT_NOISE, PEL_SCALE_LOG, 0.05, 20, 0.5,
    .help = N_("Standard deviation of a tracked corner. Higher values trust the IMU more.") },
  [PEL_PARAM_GATE] = {
    "r.gate", N_("Gate"), "%",
    PEL_GROUP_MEASUREMENT_NOISE, PEL_SCALE_LINEAR, 50, 99.99, 95,
    .help = N_("Share of sound measurements that pass the chi-square test. Lower values reject more.") },
  [PEL_PARAM_POSE_NOISE] = {
    "r.pose_noise_m", N_("External position noise"), "m",
    PEL_GROUP_MEASUREMENT_NOISE, PEL_SCALE_LOG, 1e-5, 10, 0.002,
    .help = N_("Standard deviation of the external pose's position, on each axis.") },
  [PEL_PARAM_POSE_ANGLE_NOISE] = {
    "r.pose_noise_deg", N_("External attitude noise"), "°",
    PEL_GROUP_MEASUREMENT_NOISE, PEL_SCALE_LOG, 1e-3, 10, 0.1,
    .help = N_("Standard deviation of the external pose's attitude, about each axis.") },
  [PEL_PARAM_HEADING_NOISE] = {
    "r.heading_noise_deg", N_("Magnetic heading noise"), "°",
    PEL_GROUP_MEASUREMENT_NOISE, PEL_SCALE_LOG, 0.05, 45, 3,
    .help = N_("Standard deviation of the heading from one magnetometer sample.") },

  [PEL_PARAM_FOV_H] = {
    "camera.fov_h_deg", N_("Horizontal field of view"), "°",
    PEL_GROUP_CAMERA, PEL_SCALE_LINEAR, 5, 220, NAN,
    .help = N_("Angle between the left and right image edges, through the lens model. Sets fx.") },
  [PEL_PARAM_FOV_V] = {
    "camera.fov_v_deg", N_("Vertical field of view"), "°",
    PEL_GROUP_CAMERA, PEL_SCALE_LINEAR, 5, 220, NAN,
    .help = N_("Angle between the top and bottom image edges, through the lens model. Sets fy.") },
  [PEL_PARAM_TIME_OFFSET] = {
    "camera.time_offset_ms", N_("Time offset"), "ms",
    PEL_GROUP_CAMERA, PEL_SCALE_LINEAR, -250, 250, NAN,
    .help = N_("Added to an image's stamp to give its time on the IMU's clock.") },
  [PEL_PARAM_PAN] = {
    "camera.pan_deg", N_("Pan"), "°",
    PEL_GROUP_CAMERA, PEL_SCALE_LINEAR, -180, 180, 0, true,
    .help = N_("Turns the camera to its right, from its calibrated mounting.") },
  [PEL_PARAM_TILT] = {
    "camera.tilt_deg", N_("Tilt"), "°",
    PEL_GROUP_CAMERA, PEL_SCALE_LINEAR, -180, 180, 0, true,
    .help = N_("Turns the camera up, after the pan.") },
  [PEL_PARAM_ESTIMATE_FOV] = {
    "camera.estimate_fov", N_("Estimate field of view"), "",
    PEL_GROUP_CAMERA, PEL_SCALE_CHOICE, 0, 3, PEL_FOV_NEITHER,
    .help = N_("Refine these angles while running. To find both, the camera must also turn."),
    .choices = fov_axes },

  [PEL_PARAM_GYRO_SCALE] = {
    "imu.gyro_scale", N_("Gyro scale"), "×",
    PEL_GROUP_IMU, PEL_SCALE_LOG, 1e-6, 1e3, 1, true,
    .help = N_("Turns the gyro's readings into rad/s. For degrees per second it is 0.017453.") },
  [PEL_PARAM_ACCEL_SCALE] = {
    "imu.accel_scale", N_("Accelerometer scale"), "×",
    PEL_GROUP_IMU, PEL_SCALE_LOG, 1e-6, 1e3, 1, true,
    .help = N_("Turns the accelerometer's readings into m/s². For g it is 9.80665.") },
  [PEL_PARAM_GYRO_FLIP] = {
    "imu.gyro_flip", N_("Negate gyro axes"), "",
    PEL_GROUP_IMU, PEL_SCALE_CHOICE, 0, 7, 0, true,
    .help = N_("For a gyro whose axes are mirrored. The rig check finds which."), .choices = flips },
  [PEL_PARAM_ACCEL_FLIP] = {
    "imu.accel_flip", N_("Negate accel. axes"), "",
    PEL_GROUP_IMU, PEL_SCALE_CHOICE, 0, 7, 0, true,
    .help = N_("For an accelerometer that is mirrored, or reads gravity downwards."), .choices = flips },

  [PEL_PARAM_DETECTOR] = {
    "corners.detector", N_("Detector"), "",
    PEL_GROUP_CORNERS, PEL_SCALE_CHOICE, 0, 2, PEL_DETECTOR_SHI_TOMASI, true,
    .help = N_("Shi-Tomasi scores a corner by its weaker gradient direction; Harris by det − κ·trace². For blobs, click the video to pick their colour."),
    .choices = detectors },
  [PEL_PARAM_HARRIS_KAPPA] = {
    "corners.harris_kappa", N_("Harris κ"), "",
    PEL_GROUP_CORNERS, PEL_SCALE_LINEAR, 0.01, 0.24, 0.04, true,
    .help = N_("How strongly the Harris detector refuses edges. Shi-Tomasi ignores it.") },
  [PEL_PARAM_MAX_CORNERS] = {
    "corners.count", N_("Corners"), "",
    PEL_GROUP_CORNERS, PEL_SCALE_INTEGER, 10, 800, 200, true,
    .help = N_("How many corners to keep tracking, spread over a uniform grid.") },
  [PEL_PARAM_CORNER_QUALITY] = {
    "corners.quality", N_("Minimum quality"), "",
    PEL_GROUP_CORNERS, PEL_SCALE_LOG, 1e-4, 0.5, 0.01, true,
    .help = N_("Weakest corner to accept, as a fraction of the strongest.") },
  [PEL_PARAM_CORNER_SPACING] = {
    "corners.spacing_px", N_("Minimum spacing"), "px",
    PEL_GROUP_CORNERS, PEL_SCALE_INTEGER, 3, 100, 15, true,
    .help = N_("No new corner is placed nearer than this to another.") },
  [PEL_PARAM_OUTLIER_THRESHOLD] = {
    "corners.outlier_px", N_("Outlier distance"), "px",
    PEL_GROUP_CORNERS, PEL_SCALE_LOG, 0.2, 20, 1, true,
    .help = N_("A track is dropped when it strays this far from the motion that the others agree on.") },
  [PEL_PARAM_GYRO_PREDICTION] = {
    "corners.gyro_prediction", N_("Predict from gyro"), "",
    PEL_GROUP_CORNERS, PEL_SCALE_SWITCH, 0, 1, 1, true,
    .help = N_("Start each corner's search where the measured rotation puts it.") },
  [PEL_PARAM_BLOB_HUE] = {
    "blobs.hue_deg", N_("Blob hue"), "°",
    PEL_GROUP_CORNERS, PEL_SCALE_LINEAR, 0, 360, 20, true,
    .help = N_("The colour of the blobs: 0 is red, 120 green and 240 blue. A click on the video sets it.") },
  [PEL_PARAM_BLOB_TOLERANCE] = {
    "blobs.tolerance_deg", N_("Blob hue tolerance"), "°",
    PEL_GROUP_CORNERS, PEL_SCALE_LINEAR, 1, 90, 20, true,
    .help = N_("How far a pixel's hue may be from that of the blobs.") },
  [PEL_PARAM_BLOB_CHROMA] = {
    "blobs.chroma", N_("Blob colourfulness"), "",
    PEL_GROUP_CORNERS, PEL_SCALE_INTEGER, 5, 255, 50, true,
    .help = N_("Least difference between the highest and lowest of a pixel's red, green and blue.") },
  [PEL_PARAM_BLOB_AREA] = {
    "blobs.area_px", N_("Smallest blob"), "px²",
    PEL_GROUP_CORNERS, PEL_SCALE_LOG, 4, 10000, 16, true,
    .help = N_("Smaller patches of the colour are ignored.") },

  [PEL_PARAM_WINDOW] = {
    "vio.window", N_("Window"), "poses",
    PEL_GROUP_FILTER, PEL_SCALE_INTEGER, 4, 20, 11,
    .help = N_("Past camera poses kept in the state. More are slower and bridge longer baselines.") },
  [PEL_PARAM_MAX_LANDMARKS] = {
    "vio.landmarks", N_("Landmarks"), "",
    PEL_GROUP_FILTER, PEL_SCALE_INTEGER, 0, 100, 50,
    .help = N_("Most long-lived corners kept in the state as 3-D points.") },
  [PEL_PARAM_STILL_DISPARITY] = {
    "vio.still_px", N_("Still below"), "px",
    PEL_GROUP_FILTER, PEL_SCALE_LINEAR, 0, 3, 0.5,
    .help = N_("The rig counts as still while the image moves less than this. Zero turns that off.") },
  [PEL_PARAM_ESTIMATE_TIME_OFFSET] = {
    "vio.estimate_time_offset", N_("Estimate time offset"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Refine the camera-IMU time offset while running.") },
  [PEL_PARAM_ESTIMATE_MOUNTING] = {
    "vio.estimate_mounting", N_("Estimate mounting"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Refine the camera's rotation and position on the IMU while running.") },
  [PEL_PARAM_ESTIMATE_LENS] = {
    "vio.estimate_lens", N_("Estimate lens"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Refine the focal lengths, principal point and distortion while running.") },

  [PEL_PARAM_RESTART_WHEN_LOST] = {
    "filter.restart", N_("Restart when lost"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Turn off to watch a filter diverge. It then goes on as Degraded while its numbers are finite.") },
  [PEL_PARAM_EPIPOLAR_REMOVE_SINE] = {
    "epipolar.remove_sine", N_("Remove the sine"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Normalise the epipolar plane. Without this, the path is drawn towards the corners.") },
  [PEL_PARAM_EPIPOLAR_CORRECT_SPEED] = {
    "epipolar.correct_speed", N_("Correct the speed"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 0,
    .help = N_("Let the camera turn the velocity, but not lengthen it. Only for straight, steady flight.") },
  [PEL_PARAM_EPIPOLAR_INTERVAL] = {
    "epipolar.interval_s", N_("Time between poses"), "s",
    PEL_GROUP_FILTER, PEL_SCALE_LINEAR, 0, 1, 0.1,
    .help = N_("Least time between the two frames that are compared. A slow rig needs more.") },
  [PEL_PARAM_INVERSE_DEPTH_LANDMARKS] = {
    "inverse_depth.landmarks", N_("Landmarks"), "",
    PEL_GROUP_FILTER, PEL_SCALE_INTEGER, 5, 64, 40,
    .help = N_("Most corners kept in the state. The cost grows with the cube of this.") },
  [PEL_PARAM_INVERSE_DEPTH_FIRST_DEPTH] = {
    "inverse_depth.first_depth_m", N_("First depth"), "m",
    PEL_GROUP_FILTER, PEL_SCALE_LOG, 0.2, 2000, 3,
    .help = N_("Where new landmarks begin until the scene's depth is known. Within a factor of five will do.") },
  [PEL_PARAM_UKF_SLAM_HEIGHT] = {
    "ukf_slam.height_m", N_("Height at start"), "m",
    PEL_GROUP_FILTER, PEL_SCALE_LOG, 0.05, 5000, 1.5,
    .help = N_("Of the IMU above the ground, on which new landmarks are placed.") },
  [PEL_PARAM_UKF_SLAM_ROUGHNESS] = {
    "ukf_slam.roughness_m", N_("Ground roughness"), "m",
    PEL_GROUP_FILTER, PEL_SCALE_LOG, 0.001, 500, 0.3,
    .help = N_("Standard deviation of a landmark's height about the ground plane.") },
  [PEL_PARAM_UKF_SLAM_LANDMARKS] = {
    "ukf_slam.landmarks", N_("Landmarks"), "",
    PEL_GROUP_FILTER, PEL_SCALE_INTEGER, 4, 120, 60,
    .help = N_("Most points kept in the state. In a full state, the longest unseen gives way.") },
  [PEL_PARAM_UKF_SLAM_SCALE] = {
    "ukf_slam.accel_scale", N_("Accel. scale error"), "",
    PEL_GROUP_FILTER, PEL_SCALE_LINEAR, 0, 0.2, 0.01,
    .help = N_("Standard deviation of each accelerometer's relative scale error. Acts at a start.") },
  [PEL_PARAM_UKF_SLAM_STILL] = {
    "ukf_slam.still_s", N_("Still period"), "s",
    PEL_GROUP_FILTER, PEL_SCALE_LINEAR, 0, 60, 0,
    .help = N_("Rest for this long before the first start, to measure the IMU's biases and noise.") },
  [PEL_PARAM_UKF_SLAM_MERGE] = {
    "ukf_slam.merge", N_("Merge duplicates"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Join two landmarks that agree in place and share one detection.") },
  [PEL_PARAM_GPS_CORRECTION] = {
    "gps.correct_map", N_("Correct from GPS"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Bend the whole map to fit the GPS track. Otherwise GPS only says where the map is.") },
  [PEL_PARAM_GPS_INTERVAL] = {
    "gps.interval_s", N_("GPS interval"), "s",
    PEL_GROUP_FILTER, PEL_SCALE_LOG, 1, 120, 5,
    .help = N_("Time between corrections, and over which fixes are averaged. Raise it for a poor receiver.") },
  [PEL_PARAM_IMPLICIT_MODEL] = {
    "implicit.model", N_("Motion model"), "",
    PEL_GROUP_FILTER, PEL_SCALE_CHOICE, 0, 2, PEL_DYNAMICS_RANDOM_WALK,
    .help = N_("A random walk suits any rig, but gives no scale or tilt. The others need an aircraft file."),
    .choices = dynamics },
  [PEL_PARAM_IMPLICIT_DIRECTION] = {
    "implicit.correct_direction", N_("Correct the direction of travel"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Turn off to zero the constraint’s derivatives by velocity, as Webb et al. do.") },
  [PEL_PARAM_IMPLICIT_STEADY] = {
    "implicit.steady_step", N_("Steady between frames"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 0,
    .help = N_("Take the present rates to have held since the last frame, as Webb et al. do. It recovers sooner, but lags.") },
  [PEL_PARAM_LOCALIZE_BIASES] = {
    "localize.biases", N_("Estimate IMU biases"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Add gyro and accelerometer biases to the state. Without them, raise the noise factor.") },
  [PEL_PARAM_COMPASS] = {
    "localize.magnetometer", N_("Magnetometer"), "",
    PEL_GROUP_FILTER, PEL_SCALE_CHOICE, 0, 2, PEL_COMPASS_OFF,
    .help = N_("Correct the heading with the magnetometer. North is given below, or learned from the points."),
    .choices = compasses },
  [PEL_PARAM_NORTH] = {
    "localize.north_deg", N_("Magnetic north"), "°",
    PEL_GROUP_FILTER, PEL_SCALE_LINEAR, -180, 180, 0,
    .help = N_("Its direction in the points' frame, clockwise from +y seen from above.") },
  [PEL_PARAM_MAP_NEW_POINTS] = {
    "map.new_points", N_("Add new points"), "",
    PEL_GROUP_FILTER, PEL_SCALE_SWITCH, 0, 1, 1,
    .help = N_("Map corners that match no point so far. Turn it off to refine the guesses alone.") },
  [PEL_PARAM_MAP_SIZE] = {
    "map.size", N_("Map size"), "points",
    PEL_GROUP_FILTER, PEL_SCALE_INTEGER, 4, 1024, 600,
    .help = N_("Most points kept. In a full map, the least seen give way to new ones.") },
  [PEL_PARAM_MAP_NEAREST] = {
    "map.nearest_m", N_("Nearest range"), "m",
    PEL_GROUP_FILTER, PEL_SCALE_LOG, 0.05, 100, 0.5,
    .help = N_("A new point is expected between this range and infinity.") },
  [PEL_PARAM_MAP_GUESS_SIGMA] = {
    "map.guess_sigma_m", N_("Doubt of guesses"), "m",
    PEL_GROUP_FILTER, PEL_SCALE_LOG, 1e-3, 100, 0.1,
    .help = N_("Standard deviation of guessed points that state none. Acts when the map begins.") },
};
/* clang-format on */

const PelParamInfo *
pel_param_info (PelParamId id)
{
  g_assert (id < PEL_PARAM_COUNT);
  return &table[id];
}

const char *
pel_param_group_title (PelParamGroup group)
{
  static const char *const titles[PEL_GROUP_COUNT] = { N_ ("Process Noise (Q)"),
                                                       N_ ("Measurement Noise (R)"),
                                                       N_ ("Camera"),
                                                       N_ ("Corners"),
                                                       N_ ("Filter"),
                                                       N_ ("IMU Corrections") };
  return _ (titles[group]);
}

bool
pel_param_find (const char *key, PelParamId *id, GError **error)
{
  const char *keys[PEL_PARAM_COUNT + 1] = { NULL };
  for (PelParamId i = 0; i < PEL_PARAM_COUNT; i++) {
    keys[i] = table[i].key;
    if (g_ascii_strcasecmp (key, keys[i]) == 0) {
      *id = i;
      return true;
    }
  }
  g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_KEY,
               _ ("There is no parameter “%s”. Did you mean “%s”?"), key,
               pel_text_nearest (key, keys));
  return false;
}

static bool
parse_word (const PelParamInfo *info, const char *word, double *value)
{
  static const char *const switches[] = { "false", "true", "off", "on", "no", "yes", "0", "1" };
  const bool is_switch = info->scale == PEL_SCALE_SWITCH;
  const size_t count = is_switch ? G_N_ELEMENTS (switches) : (size_t) info->maximum + 1;
  for (size_t i = 0; i < count; i++)
    if (g_ascii_strcasecmp (word, is_switch ? switches[i] : info->choices[i].key) == 0) {
      *value = (double) (is_switch ? i % 2 : i);
      return true;
    }
  return false;
}

static bool
is_worded (const PelParamInfo *info)
{
  return info->scale == PEL_SCALE_SWITCH || info->scale == PEL_SCALE_CHOICE;
}

static char *
describe_allowed (PelParamId id)
{
  const PelParamInfo *info = &table[id];
  if (is_worded (info)) {
    GString *words = g_string_new (NULL);
    for (int i = 0; i <= (int) info->maximum; i++) {
      g_autofree char *word = pel_param_format (id, i);
      g_string_append_printf (words, "%s%s", i == 0 ? "" : _ (" or "), word);
    }
    return g_string_free (words, FALSE);
  }
  g_autofree char *low = pel_param_format (id, info->minimum);
  g_autofree char *high = pel_param_format (id, info->maximum);
  return g_strchomp (g_strdup_printf (info->scale == PEL_SCALE_INTEGER
                                          ? _ ("a whole number from %s to %s %s")
                                          : _ ("a number from %s to %s %s"),
                                      low, high, info->unit));
}

bool
pel_param_parse (PelParamId id, const char *text, double *value, GError **error)
{
  const PelParamInfo *info = pel_param_info (id);
  g_autofree char *word = g_strstrip (g_strdup (text));
  double parsed = NAN;
  if ((is_worded (info) ? parse_word (info, word, &parsed) : pel_text_to_double (word, &parsed))
      && parsed >= info->minimum && parsed <= info->maximum
      && (info->scale != PEL_SCALE_INTEGER || parsed == round (parsed))) {
    *value = parsed;
    return true;
  }
  g_autofree char *allowed = describe_allowed (id);
  g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE,
               _ ("“%s” is not a valid value for %s. Use %s."), word, info->key, allowed);
  return false;
}

char *
pel_param_format (PelParamId id, double value)
{
  const PelParamInfo *info = pel_param_info (id);
  if (info->scale == PEL_SCALE_SWITCH)
    return g_strdup (value != 0 ? "true" : "false");
  if (info->scale == PEL_SCALE_CHOICE)
    return g_strdup (info->choices[(int) value].key);
  char buffer[G_ASCII_DTOSTR_BUF_SIZE];
  return g_strdup (pel_text_from_double (buffer, value));
}
