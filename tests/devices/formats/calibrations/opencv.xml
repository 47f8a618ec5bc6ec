<?xml version="1.0"?>
<opencv_storage>
<calibration_time>"Mon 1 Jan: 12:00"</calibration_time>
<!-- flags: none -->
<imageSize>
  640 480</imageSize>
<cameraMatrix type_id="opencv-matrix">
  <rows>3</rows>
  <cols>3</cols>
  <dt>d</dt>
  <data>
    400. 0. 322. 0. 410.
    238. 0. 0. 1.</data></cameraMatrix>
<distCoeffs type_id="opencv-matrix">
  <data>-0.25 0.05 1.e-03 -2.e-03 0.</data></distCoeffs>
</opencv_storage>
