<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/pelorus/Pelorus/aircraft">
    <file>six-inch.yaml</file>
  </gresource>
</gresources>
