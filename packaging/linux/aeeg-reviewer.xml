<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-edf">
    <comment>EEG recording (EDF)</comment>
    <icon name="aeeg-reviewer"/>
    <glob pattern="*.edf"/>
  </mime-type>
  <mime-type type="application/x-biosemi-bdf">
    <comment>EEG recording (BDF)</comment>
    <icon name="aeeg-reviewer"/>
    <!-- Bitmap fonts have the same ending, so the first bytes decide. -->
    <glob pattern="*.bdf"/>
    <magic><match type="string" offset="1" value="BIOSEMI"/></magic>
  </mime-type>
</mime-info>
