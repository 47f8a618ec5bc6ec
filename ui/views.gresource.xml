<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/pelorus/Pelorus">
    <file>plot-panel.ui</file>
    <file>scene-view.ui</file>
    <file>trail-card.ui</file>
    <file>video-view.ui</file>
    <file>views.css</file>
    <file>shaders/common.glsl</file>
    <file>shaders/disc.frag</file>
    <file>shaders/disc.vert</file>
    <file>shaders/line.frag</file>
    <file>shaders/line.vert</file>
    <file>shaders/marker.frag</file>
    <file>shaders/marker.vert</file>
  </gresource>
</gresources>
