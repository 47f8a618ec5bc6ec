<?xml version="1.0" encoding="UTF-8"?>
<schemalist gettext-domain="pelorus">
  <schema id="org.pelorus.Pelorus" path="/org/pelorus/Pelorus/">
    <key name="window-size" type="(ii)">
      <default>(1340, 740)</default>
      <summary>Width and height of the window when it is not maximized</summary>
    </key>
    <key name="window-maximized" type="b">
      <default>false</default>
      <summary>Whether the window is maximized</summary>
    </key>
    <key name="video-width" type="d">
      <range min="0" max="1"/>
      <default>0.41</default>
      <summary>Width of the video, as a share of the window's</summary>
    </key>
    <key name="views-height" type="d">
      <range min="0" max="1"/>
      <default>0.55</default>
      <summary>Height of the video and 3-D view, as a share of the window's</summary>
    </key>
    <key name="show-tuning" type="b">
      <default>true</default>
      <summary>Whether the tuning panel is shown</summary>
    </key>
    <key name="axes" type="s">
      <choices>
        <choice value="z-up"/>
        <choice value="ned"/>
      </choices>
      <default>"z-up"</default>
      <summary>The axes in which poses are shown</summary>
    </key>
    <key name="color-scheme" type="s">
      <choices>
        <choice value="system"/>
        <choice value="light"/>
        <choice value="dark"/>
      </choices>
      <default>"system"</default>
      <summary>Light or dark style</summary>
    </key>
    <key name="recent" type="aay">
      <default>[]</default>
      <summary>Paths of recent recordings, newest first</summary>
    </key>
    <key name="last-rig" type="s">
      <default>""</default>
      <summary>The rig that was last connected, as the text of a rig file</summary>
    </key>
    <key name="last-rig-file" type="ay">
      <default>b""</default>
      <summary>The rig or calibration file that was last loaded or saved</summary>
    </key>
    <key name="recording-folder" type="ay">
      <default>b""</default>
      <summary>Where recordings go; empty for a folder among the user's documents</summary>
    </key>
    <key name="target" type="s">
      <default>"chessboard:9x6:0.025"</default>
      <summary>The calibration target that was last described</summary>
    </key>
    <key name="show-outline" type="b">
      <default>false</default>
      <summary>Whether that target is looked for, and outlined in the video</summary>
    </key>
  </schema>
</schemalist>
