<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/pelorus/Pelorus">
    <file>style.css</file>
    <file alias="gtk/help-overlay.ui">help-overlay.ui</file>
    <file>calibrate-window.ui</file>
    <file>calibration-group.ui</file>
    <file>camera-group.ui</file>
    <file>check-window.ui</file>
    <file>compare-table.ui</file>
    <file>connect-dialog.ui</file>
    <file>device-card.ui</file>
    <file>extras-group.ui</file>
    <file>header-status.ui</file>
    <file>live-bar.ui</file>
    <file>noise-window.ui</file>
    <file>notice-bar.ui</file>
    <file>param-row.ui</file>
    <file>pose-panel.ui</file>
    <file>preset-menu.ui</file>
    <file>priors-dialog.ui</file>
    <file>topic-dialog.ui</file>
    <file>sensor-group.ui</file>
    <file>side-panel.ui</file>
    <file>start-page.ui</file>
    <file>sweep-axis-group.ui</file>
    <file>sweep-window.ui</file>
    <file>target-group.ui</file>
    <file>tool-window.ui</file>
    <file>tune-window.ui</file>
    <file>transport-bar.ui</file>
    <file>window.ui</file>
  </gresource>
  <gresource prefix="/org/pelorus/Pelorus/icons/scalable/actions">
    <file alias="pelorus-compare-symbolic.svg">icons/pelorus-compare-symbolic.svg</file>
    <file alias="pelorus-degraded-symbolic.svg">icons/pelorus-degraded-symbolic.svg</file>
    <file alias="pelorus-help-symbolic.svg">icons/pelorus-help-symbolic.svg</file>
    <file alias="pelorus-lost-symbolic.svg">icons/pelorus-lost-symbolic.svg</file>
    <file alias="pelorus-ruler-symbolic.svg">icons/pelorus-ruler-symbolic.svg</file>
    <file alias="pelorus-sidebar-symbolic.svg">icons/pelorus-sidebar-symbolic.svg</file>
    <file alias="pelorus-starting-symbolic.svg">icons/pelorus-starting-symbolic.svg</file>
    <file alias="pelorus-step-symbolic.svg">icons/pelorus-step-symbolic.svg</file>
    <file alias="pelorus-still-symbolic.svg">icons/pelorus-still-symbolic.svg</file>
    <file alias="pelorus-tracking-symbolic.svg">icons/pelorus-tracking-symbolic.svg</file>
  </gresource>
  <gresource prefix="/org/pelorus/Pelorus/icons/scalable/apps">
    <file>org.pelorus.Pelorus.svg</file>
    <file>org.pelorus.Pelorus-symbolic.svg</file>
  </gresource>
</gresources>
