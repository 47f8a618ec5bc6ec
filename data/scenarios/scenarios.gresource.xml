<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/pelorus/Pelorus/scenarios">
    <!-- Wu and Johnson -->
    <file>two-rectangles.yaml</file>
    <file>map-rectangle.yaml</file>
    <file>wrong-fov.yaml</file>

    <!-- Taylor, Veth, Raquet and Miller -->
    <file>epipolar-altitude-bias.yaml</file>
    <file>epipolar-modifications.yaml</file>
    <file>mav-straight.yaml</file>
    <file>mav-s-pattern.yaml</file>
    <file>mav-fixed-camera.yaml</file>

    <!-- Langelaan and Rock -->
    <file>forest-circle.yaml</file>
    <file>forest-exploration.yaml</file>
    <file>station-keeping.yaml</file>
    <file>station-keeping-hour.yaml</file>
    <file>pylon-walk.yaml</file>

    <!-- Camera-centric SLAM -->
    <file>terrain-flight.yaml</file>

    <!-- Webb, Prazenica, Kurdila and Lind -->
    <file>roll-doublet.yaml</file>
    <file>roll-doublet-noise.yaml</file>

    <!-- Pelorus -->
    <file>hall-consistency.yaml</file>
  </gresource>
</gresources>
