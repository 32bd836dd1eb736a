#!/bin/sh
set -e
# An upgrade runs this too, and keeps the link.
case "$1" in remove | purge)
  if [ "$(readlink /usr/bin/lull)" = /opt/Lull/resources/bin/lull ]; then rm /usr/bin/lull; fi
  ;;
esac
