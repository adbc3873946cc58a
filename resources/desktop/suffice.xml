<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-suffice">
    <comment>Suffice study</comment>
    <sub-class-of type="application/vnd.sqlite3"/>
    <icon name="suffice"/>
    <glob pattern="*.suffice"/>
  </mime-type>
</mime-info>
