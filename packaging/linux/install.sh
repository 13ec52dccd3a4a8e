#!/bin/sh
# Adds the program in this folder to your menu and your commands, and opens .edf files with it.
# The folder stays where it is. With --remove, this undoes that; reviews and settings are kept.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/aeeg-reviewer.desktop
types=$data/mime/packages/aeeg-reviewer.xml
icon=$data/icons/hicolor/scalable/apps/aeeg-reviewer.svg
link=$HOME/.local/bin/aeeg-reviewer

optional() { if command -v "$1" >/dev/null; then "$@"; fi; }

if [ "${1-}" = --remove ]; then
  rm -f "$entry" "$types" "$icon" "$link"
  said="aEEG Reviewer is out of your menu; delete $here to remove the program itself."
else
  for file in "$entry" "$types" "$icon" "$link"; do mkdir -p "$(dirname "$file")"; done
  cp "$here/aeeg-reviewer.xml" "$types"
  cp "$here/aeeg-reviewer.svg" "$icon"
  ln -sf "$here/aeeg-reviewer" "$link"
  # The link, since a folder's name may hold what a desktop entry would take for its own syntax.
  { grep -v '^Exec=' "$here/aeeg-reviewer.desktop"; echo "Exec=\"$link\" view %F"; } >"$entry"
  optional xdg-mime default aeeg-reviewer.desktop application/x-edf application/x-biosemi-bdf
  said="aEEG Reviewer is in your menu, and opens .edf files. Leave $here where it is."
fi
optional update-mime-database "$data/mime" 2>/dev/null || true
optional update-desktop-database "$data/applications" || true
echo "$said"
