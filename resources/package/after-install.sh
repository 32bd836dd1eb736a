#!/bin/sh
set -e
ln -sf /opt/Lull/resources/bin/lull /usr/bin/lull
# Chromium's sandbox needs this wherever user namespaces are restricted.
chmod 4755 /opt/Lull/chrome-sandbox
